// The examples of explain.

document.querySelector(".examples")?.append(...data.excerpts.map(excerptOf));

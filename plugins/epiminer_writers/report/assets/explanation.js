// The examples of explain, and its notation.

const notation = document.querySelector(".notation");
notation.replaceChildren(...withWholeArrows(notation.textContent));
document.querySelector(".examples")?.append(...data.excerpts.map(excerptOf));

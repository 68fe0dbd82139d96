"""Breaks allocated code in the ways that allocators do. Some mutants happen to stay right."""

from isa.ir import FRAME_POINTER, Symbol
from isa.opcodes import Kind


def mutate(program, rng):
    """A copy with one change, and the name of the change."""
    mutant = program.copy()
    sites = [
        (function, block, at)
        for function in mutant.functions.values()
        for block in function.blocks.values()
        for at in range(len(block.instrs))
    ]
    while True:
        mutation = rng.choice(MUTATIONS)
        for _ in range(50):
            function, block, at = rng.choice(sites)
            if mutation(rng, mutant.machine, function, block.instrs, at):
                return mutant, mutation.__name__


def _other_register(rng, machine, registers):
    places = [at for at, name in enumerate(registers) if name[0] in "rf" and name != FRAME_POINTER]
    if not places:
        return None
    at = rng.choice(places)
    letter, number, count = registers[at][0], int(registers[at][1:]), machine.k
    other = f"{letter}{(number + rng.randrange(1, count)) % count}"
    return (*registers[:at], other, *registers[at + 1 :])


def wrong_operand(rng, machine, function, code, at):
    if code[at].op.form is not None and (uses := _other_register(rng, machine, code[at].uses)):
        code[at].uses = uses
        return True
    return False


def wrong_result(rng, machine, function, code, at):
    if code[at].op.form is not None and (defs := _other_register(rng, machine, code[at].defs)):
        code[at].defs = defs
        return True
    return False


def dropped_instruction(rng, machine, function, code, at):
    return not code[at].op.is_terminator and code.pop(at)


def dropped_load(rng, machine, function, code, at):
    return code[at].op.kind is Kind.LOAD and code.pop(at)


def repeated_instruction(rng, machine, function, code, at):
    if code[at].op.is_terminator:
        return False
    code.insert(rng.randrange(at, len(code)), code[at].copy())
    return True


def moved_instruction(rng, machine, function, code, at):
    """Also across a call, which is how a register comes to be clobbered."""
    target = min(max(at + rng.choice([-3, -2, -1, 1, 2, 3]), 0), len(code) - 2)
    if code[at].op.is_terminator or target == at:
        return False
    code.insert(target, code.pop(at))
    return True


def shared_place(rng, machine, function, code, at):
    """One slot, or one constant, is replaced by another everywhere."""
    instr = code[at]
    if not isinstance(instr.imm, int | Symbol) or instr.op.is_call:
        return False
    like = [i for i in function.instructions() if i.op is instr.op and i.imm != instr.imm]
    like = [i.imm for i in like if (FRAME_POINTER in i.uses) == (FRAME_POINTER in instr.uses)]
    if not like:
        return False
    old, new = instr.imm, rng.choice(like)
    for other in function.instructions():
        if other.imm == old and type(other.imm) is type(old) and not other.op.is_call:
            other.imm = new
    return True


def wrong_offset(rng, machine, function, code, at):
    imm, change = code[at].imm, rng.choice([-8, -4, 1, 4, 8])
    if not isinstance(imm, int | Symbol) or code[at].op.is_call:
        return False
    code[at].imm = imm + change if isinstance(imm, int) else Symbol(imm.name, imm.offset + change)
    return True


def wrong_target(rng, machine, function, code, at):
    labels = code[at].labels
    if not labels or len(function.blocks) < 3:
        return False
    other = rng.choice(list(function.blocks)[1:])
    code[at].labels = rng.choice([labels[::-1], (other, *labels[1:])])
    return code[at].labels != labels


MUTATIONS = (
    wrong_operand,
    wrong_result,
    dropped_instruction,
    dropped_load,
    repeated_instruction,
    moved_instruction,
    shared_place,
    wrong_offset,
    wrong_target,
)

/* Interpreter loop of a small stack machine, here running a program that sums Collatz orbits. */
#include <stdio.h>

enum { PUSH, GET_X, SET_X, GET_Y, SET_Y, ADD, MULTIPLY, AND, SHIFT, JUMP, IF_ZERO, HALT };

const signed char collatz[] = {
    /*  0 */ GET_X, PUSH, -1, ADD, IF_ZERO, 33,
    /*  6 */ GET_Y, GET_X, ADD, SET_Y,
    /* 10 */ GET_X, PUSH, 1, AND, IF_ZERO, 26,
    /* 16 */ GET_X, PUSH, 3, MULTIPLY, PUSH, 1, ADD, SET_X, JUMP, 0,
    /* 26 */ GET_X, PUSH, 1, SHIFT, SET_X, JUMP, 0,
    /* 33 */ GET_Y, HALT,
};

/* The top of the stack is kept in `top`. Returns it, mixed with counts of what was run. */
int interpreter(const signed char *code, int x, int fuel)
{
    int stack[16], *sp = stack, *deepest = stack;
    int pc = 0, top = 0, y = 0, jumps = 0, products = 0;

    while (fuel-- > 0) {
        switch (code[pc++]) {
        case PUSH: *sp++ = top; top = code[pc++]; break;
        case GET_X: *sp++ = top; top = x; break;
        case GET_Y: *sp++ = top; top = y; break;
        case SET_X: x = top; top = *--sp; break;
        case SET_Y: y = top; top = *--sp; break;
        case ADD: top += *--sp; break;
        case MULTIPLY: top *= *--sp; products++; break;
        case AND: top &= *--sp; break;
        case SHIFT: top = *--sp >> top; break;
        case JUMP: pc = code[pc]; jumps++; break;
        case IF_ZERO: pc = top ? pc + 1 : code[pc]; top = *--sp; break;
        case HALT: return top + 7 * jumps + 11 * products + 13 * (int)(deepest - stack) + fuel;
        }
        if (sp > deepest)
            deepest = sp;
    }
    return -1;
}

int main(void)
{
    unsigned checksum = 0;

    for (int start = 5; start < 9; start++)
        checksum = checksum * 31 + interpreter(collatz, start, 1000);
    printf("%u\n", checksum);
    return 0;
}

/* The message schedule and 64 rounds of a hash built like SHA-256, with generated constants. */
#include <stdio.h>

#define ROUNDS 64
#define BLOCKS 3
#define ROTATE(x, n) ((x) >> (n) | (x) << (32 - (n)))

unsigned constants[ROUNDS], schedule[ROUNDS], digest[8];

/* The block is in w[0] to w[15]. */
void hash_rounds(unsigned state[8], unsigned w[ROUNDS], const unsigned k[ROUNDS])
{
    unsigned a = state[0], b = state[1], c = state[2], d = state[3];
    unsigned e = state[4], f = state[5], g = state[6], h = state[7];

    for (int i = 16; i < ROUNDS; i++) {
        unsigned x = w[i - 15], y = w[i - 2];

        w[i] = w[i - 16] + (ROTATE(x, 7) ^ ROTATE(x, 18) ^ x >> 3)
             + w[i - 7] + (ROTATE(y, 17) ^ ROTATE(y, 19) ^ y >> 10);
    }
    for (int i = 0; i < ROUNDS; i++) {
        unsigned choice = (e & f) ^ (~e & g), majority = (a & b) ^ (a & c) ^ (b & c);
        unsigned t1 = h + (ROTATE(e, 6) ^ ROTATE(e, 11) ^ ROTATE(e, 25)) + choice + k[i] + w[i];
        unsigned t2 = (ROTATE(a, 2) ^ ROTATE(a, 13) ^ ROTATE(a, 22)) + majority;

        h = g, g = f, f = e, e = d + t1;
        d = c, c = b, b = a, a = t1 + t2;
    }
    state[0] += a, state[1] += b, state[2] += c, state[3] += d;
    state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}

int main(void)
{
    unsigned checksum = 0;

    for (int i = 0; i < ROUNDS; i++)
        constants[i] = (i + 1) * 2654435761u;
    for (int block = 0; block < BLOCKS; block++) {
        for (int i = 0; i < 16; i++)
            schedule[i] = 16 * block + i;
        hash_rounds(digest, schedule, constants);
    }
    for (int i = 0; i < 8; i++)
        checksum = checksum * 31 + digest[i];
    printf("%u\n", checksum);
    return 0;
}

/* Product of a 3x3 matrix and a vector: here a rotation in Q14, applied again and again. */
#include <stdio.h>

#define TURNS 60

const int rotation[3 * 3] = {10923, -5461, 10923, 10923, 10923, -5461, -5461, 10923, 10923};

void mat1x3(const int *matrix, const int *x, int *y)
{
    for (int row = 0; row < 3; row++) {
        const int *px = x;
        int sum = 0;

        for (int column = 0; column < 3; column++)
            sum += *matrix++ * *px++;
        *y++ = sum >> 14;
    }
}

int main(void)
{
    int point[3] = {1000, -2000, 500}, turned[3];
    unsigned checksum = 0;

    for (int i = 0; i < TURNS; i++) {
        mat1x3(rotation, point, turned);
        mat1x3(rotation, turned, point);
        checksum = checksum * 31 + point[0] + turned[1];
    }
    printf("%u\n", checksum);
    return 0;
}

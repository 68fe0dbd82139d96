/* Motion search: a loop nest that calls two functions to price each displacement of a block. */
#include <stdio.h>

#define WIDTH 16
#define BLOCK 4
#define RANGE 1

unsigned char previous[WIDTH * WIDTH], current[WIDTH * WIDTH];

int row_difference(const unsigned char *a, const unsigned char *b)
{
    int sum = 0;

    for (int i = 0; i < BLOCK; i++)
        sum += a[i] > b[i] ? a[i] - b[i] : b[i] - a[i];
    return sum;
}

int vector_bits(int dx, int dy)
{
    return dx * dx + dy * dy;
}

/* Returns a checksum of the best displacement of each inner block, and of its cost. */
unsigned motion_search(const unsigned char *now, const unsigned char *before, int width, int lambda)
{
    unsigned checksum = 0;
    int last_dx = 0, last_dy = 0;

    for (int y = BLOCK; y < width - BLOCK; y += BLOCK) {
        for (int x = BLOCK; x < width - BLOCK; x += BLOCK) {
            int best = 1 << 30, best_dx = 0, best_dy = 0;

            for (int dy = -RANGE; dy <= RANGE; dy++) {
                for (int dx = -RANGE; dx <= RANGE; dx++) {
                    int cost = lambda * vector_bits(dx - last_dx, dy - last_dy);

                    for (int row = y; row < y + BLOCK && cost < best; row++)
                        cost += row_difference(now + row * width + x,
                                               before + (row + dy) * width + x + dx);
                    if (cost < best)
                        best = cost, best_dx = dx, best_dy = dy;
                }
            }
            last_dx = best_dx, last_dy = best_dy;
            checksum = ((checksum * 31 + best) * 31 + best_dx) * 31 + best_dy;
        }
    }
    return checksum;
}

int main(void)
{
    for (int i = 0; i < WIDTH * WIDTH; i++) {
        previous[i] = i * i >> 3;
        current[i] = (i + WIDTH) * (i + WIDTH + 1) >> 3;
    }
    unsigned checksum = motion_search(current, previous, WIDTH, 4);
    printf("%u\n", checksum + motion_search(previous, current, WIDTH, 2));
    return 0;
}

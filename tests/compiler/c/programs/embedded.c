/* In the manner of DSP and worst-case-timing suites: macros, pointer walks and fixed point. */
#include <stdio.h>

#define STORAGE_CLASS register
#define TYPE short
#define LENGTH 8
#define START_PROFILING
#define FOREACH(p, array) for (p = &array[0]; p < array + sizeof array / sizeof *array; p++)
#define SATURATE(x) ((x) > 32767 ? 32767 : (x) < -32768 ? -32768 : (x))
#define MULT_R(a, b) ((word)(((longword)(a) * (longword)(b) + 16384) >> 15))
#define LIT64(a) a##LL
#define SWAP(a, b) tempr = (a); (a) = (b); (b) = tempr

typedef short word;
typedef long longword;
typedef unsigned char uchar;
typedef union { double value; struct { unsigned int low, high; } parts; } ieee;
typedef enum { false, true } boolean;
typedef struct { word history[LENGTH], *oldest; word (*step)(); } filter;

volatile int seed;
static filter bank[2];

static TYPE pin_down(STORAGE_CLASS TYPE *p, int n)
{
    while (n--)
        *p++ = (seed = (seed * 133 + 81) % 8095) * 8 - 32000;
    return (TYPE)0;
}

static word smooth(f, x) filter *f; word x;
{
    static const word taps[LENGTH] = {8192, -4096, 0x7fff, 3, 5, -32768, 77, 1};
    STORAGE_CLASS const word *ph = &taps[LENGTH - 1];
    STORAGE_CLASS word *px;
    longword sum = 0L;
    *f->oldest++ = x;
    if (f->oldest == &f->history[LENGTH])
        f->oldest -= LENGTH;
    FOREACH(px, f->history)
        sum += MULT_R(*px, *ph), ph -= ph != taps;
    return (word)SATURATE(sum);
}

unsigned short crc(crc, data, length) unsigned short crc; uchar *data; unsigned long length;
{
    int bit;
    for (; length; length--)
        for (crc ^= *data++ << 8, bit = 0; bit < 8; bit++)
            crc & 0x8000 ? (crc = (crc <<= 1, crc) ^ 4129) : (crc <<= 1);
    return crc;
}

void _Pragma("entrypoint") reverse(float data[], int n)
{
    float tempr;
    int i, j;
    _Pragma("loopbound min 0 max 8")
    for (i = 0, j = n - 1; i < j; ++i, --j) {
        SWAP(data[i], data[j]);
    }
}

int main()
{
    static TYPE input[2 * LENGTH];
    float spectrum[LENGTH], *out = spectrum;
    boolean odd = false;
    TYPE *p;
    ieee number;

    pin_down(&input[0], 2 * LENGTH);
    bank[1].step = bank[0].step = smooth;
    bank[0].oldest = bank->history, (bank + 1)->oldest = bank[1].history;
    START_PROFILING;
    FOREACH(p, input) {
        *out = (*bank[odd].step)(&bank[odd], *p) / 32768.0;
        out += odd, odd = !odd;
    }
    reverse(spectrum, LENGTH);
    number.value = spectrum[2];
    printf("%f %x %x\n", *spectrum, number.parts.high, crc(0, (uchar *)input, sizeof input + 0UL));
    return (((unsigned long long)number.parts.high << 32) & LIT64(0x7FF0000000000000)) == 0;
}

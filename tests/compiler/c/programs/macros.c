/* The preprocessor, in the corners that macro-heavy code gets into. */
#define HEADER(name) <name.h>
#include HEADER(stdio)
#include <limits.h>

#define TEXT(...) #__VA_ARGS__
#define SHOW(...) puts(TEXT(__VA_ARGS__));
#define CAT(a, b) a ## b
#define CAT3(a, b, c) [a ## b ## c]
#define EMPTY
#define MINUS_ONE -1
#define self self + 1
#define ping pong
#define pong ping
#define twice(f, x) f(f(x))
#define wrap(x) (x)
#define alias wrap
#define curry(a) a * again
#define again(a) curry(a)
#define none() nothing
#define log(format, ...) out(format, ## __VA_ARGS__)
#define named(first, rest...) rest first
#define hashes # ## #
#define COLOURS(X) X(red, 1) X(green, 2) /* a comment
    over two lines */ X(blue, \
    4)
#define ENUMERATOR(name, bit) name = bit,
enum { COLOURS(ENUMERATOR) };

int main(void) {
    SHOW(self ping pong wrap(self) wrap(wrap)(1) twice(wrap, 2) alias(3) alias)
    SHOW(curry(2)(9) none() none wrap wrap((a, b)) wrap() hashes)
    SHOW(CAT(MINUS, _ONE) CAT(, x) CAT(<, <=) CAT(1, e3) CAT(EMPTY, 1) CAT(,))
    SHOW(CAT3(1,,3) CAT3(,,) CAT3(,2,) CAT3(a b,c d,e f))
    SHOW(log("a") log("b", 1, 2) named(1, 2, 3) 1e+self 0x1.self)
    puts(TEXT(  a  +b "q\n" '\'' \n EMPTY /* gone */ "//" ));
    printf("%d %d %d\n", -MINUS_ONE, -EMPTY-1, red | green | blue);
    printf("%d\n", wrap(1
#ifdef EMPTY
        + 2
#else
        + 3
#endif
    ));
#if -1 > 0u && (2 || 1 / 0) && 1 << 40 && 'a' == 97 && !UNKNOWN && UINT_MAX + 1 > 0
    puts("wide arithmetic");
#endif
#if 0
    Isn't it fine to leave "anything here? @
#  if 1 / 0
#  unknown
#  endif
#elif defined EMPTY && !defined(wrap) + 1
    puts("elif");
#elif 1 / 0
#else
#error not reached
#endif
#pragma push_macro("MINUS_ONE")
#undef MINUS_ONE
#define MINUS_ONE 5
#pragma pop_macro("MINUS_ONE")
#
#line 500 "elsewhere.c"
    printf("%d %s %d %d\n", __LINE__, __FILE__, MINUS_ONE, __COUNTER__ - __COUNTER__);
    int digraphs<:1:> = <% 6 %>;
    ret\
urn *digraphs;
}

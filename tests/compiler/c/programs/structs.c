/* Structs and unions: laid out, assigned, passed and returned. */
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { short x, y; } Point;
typedef struct { char tag; double weight; Point corners[2]; char name[5]; } Shape;
struct big { int cells[40]; };
struct odd { char bytes[11]; };
struct list { struct list *next; int value; };
struct text { int length; char letters[]; };
struct variant { int kind; union { int whole; struct { unsigned char low, high; }; float real; }; };

static Point moved(Point p, int by) { p.x += by; p.y -= by; return p; }
static struct odd shifted(struct odd o) { o.bytes[10] = o.bytes[0]++; return o; }
static Point (*mover)(Point, int) = moved;

static struct big squares(int n) {
    struct big b = {{0}};
    if (n > 0) {
        b = squares(n - 1);
        b.cells[n] = n * n;
    }
    return b;
}

int main(void) {
    Point a = {1, 2}, b = moved(a, 10), c;
    Shape s = {'s', 2.5, {a, b}, "box"}, t, *p = &t;
    struct odd o = {"0123456789"};
    struct variant v = {1, {0x1234}};
    struct list *head = NULL;

    c = a = mover(moved(a, 1), 2);
    printf("%d %d %d %d %d\n", a.x, b.y, c.y, moved(c, 1).x, (a.x > 0 ? b : c).x);
    t = s;
    s.corners[1].x = 0;
    p->corners[0] = (c.x++, c);
    printf("%c %g %d %d %s\n", p->tag, (*p).weight, t.corners->x, t.corners[1].x, t.name);
    printf("%d %d %d\n", (int)sizeof(Shape), (int)offsetof(Shape, corners[1].y), (int)sizeof o);
    printf("%d %.11s %s\n", squares(9).cells[7], shifted(shifted(o)).bytes, o.bytes);
    printf("%x %x ", v.low, v.high);
    v.real = 1;
    printf("%x\n", v.whole);
    for (int i = 0; i < 4; i++) {
        struct list *node = malloc(sizeof *node);
        *node = (struct list){head, i};
        head = node;
    }
    printf("%d\n", head->next->next->value);
    struct text *text = calloc(1, sizeof *text + 3);
    text->letters[1] = text->letters[0] = 'z';
    printf("%d %s\n", (int)sizeof *text, text->letters);
    a = (Point){a.y, a.x};
    char by_hand[(size_t)&((Shape *)0)->name];
    printf("%d %d %d\n", a.x, a.y, (int)sizeof by_hand);
}

/* C as it was written in 1985: no prototypes, and `int` left out. */
#define REG register
#define until(c) while (!(c))

int printf();
char *malloc(), *strcpy();
double sqrt(), scale();
extern exit();
static count;
total = 3, table[2];
typedef *handle;
short narrow(short, float);

struct node { struct node *left, *right; char *word; };

struct node *insert(tree, word)
REG struct node *tree;
char word[];
{
    if (!tree) {
        tree = (struct node *)malloc(sizeof(struct node));
        tree->left = tree->right = 0;
        tree->word = strcpy(malloc(strlen(word) + 1), word);
    } else if (strcmp(word, tree->word) < 0)
        tree->left = insert(tree->left, word);
    else
        tree->right = insert(tree->right, word);
    return tree;
}

walk(tree, visit) struct node *tree; int (*visit)();
{
    if (tree == 0) return;
    walk(tree->left, visit);
    (*visit)(tree->word, ++count);
    walk(tree->right, visit);
}

main(argc, argv)
char **argv;
{
    static char *words[] = {"pear", "apple", "quince", 0};
    auto i = 0;
    REG j;
    const k = 2;
    handle h = &total;
    struct node *root = 0;
    int print();
    float f = 2.25;

    do root = insert(root, words[i]); until (!words[++i]);
    walk(root, print);
    j = later(300, *h, k);
    printf("%d %g %g %d %d %d\n", j, scale(f, 'a'), sqrt(f), narrow(1, 2), argc, !argv[argc]);
    quiet();
    total = random(5, 7);
    exit(table[1] + total);
}

print(word, n) char *word; { printf("%d %s\n", n, word); }
later(c, b, a) char c; { return c + b * a; }
double scale(x, by) float x; unsigned char by; { return x * by; }
short narrow(a, b) short a; float b; { return a + b; }
random(low, high) { return (low + high) / 2; }
void quiet() {}

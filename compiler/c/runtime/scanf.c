/* Formatted input, from stdin or from a string. */
#include <stdarg.h>
#include <stdio.h>

#define LONGEST_NUMBER 127

/* `text` is null for a stream. `room` is what is left of a conversion's width. */
typedef struct { FILE *stream; const char *text; int taken; unsigned room; } Input;

static int peek(Input *in) {
    if (in->text)
        return in->text[in->taken] ? (unsigned char)in->text[in->taken] : EOF;
    return ungetc(fgetc(in->stream), in->stream);
}

static int take(Input *in) {
    int c = in->text ? peek(in) : fgetc(in->stream);
    in->taken++;
    in->room--;
    return c;
}

static void skip_space(Input *in) {
    while (isspace(peek(in)))
        take(in);
}

/* Move up to `most` characters of a set to the end of `word`, and say how many there were. */
static int gather(Input *in, char *word, const char *set, int most) {
    int count = 0, length = strlen(word);
    for (; count < most && in->room && peek(in) > 0 && strchr(set, peek(in)); count++)
        word[length++] = take(in);
    word[length] = 0;
    return count;
}

static int gather_digits(Input *in, char *word, int base) {
    const char *digits = base == 8 ? "01234567" : "0123456789";
    return gather(in, word, base == 16 ? "0123456789abcdefABCDEF" : digits, LONGEST_NUMBER);
}

static int scan_integer(Input *in, int base, int is_signed, void *to, int size) {
    char word[LONGEST_NUMBER + 1] = "";
    gather(in, word, "+-", 1);
    int digits = gather(in, word, "0", 1);
    if (digits && (base == 0 || base == 16) && gather(in, word, "xX", 1))
        base = 16;
    if (base == 0)
        base = digits ? 8 : 10;
    digits += gather_digits(in, word, base);
    long long value = is_signed ? strtoll(word, NULL, base) : strtoull(word, NULL, base);
    if (digits && to)
        memcpy(to, &value, size);
    return digits;
}

static int scan_real(Input *in, void *to, int is_double) {
    char word[LONGEST_NUMBER + 1] = "", *end;
    gather(in, word, "+-", 1);
    if (!gather(in, word, "infatyINFATY", 8)) {
        int base = gather(in, word, "0", 1) && gather(in, word, "xX", 1) ? 16 : 10;
        gather_digits(in, word, base);
        gather(in, word, ".", 1);
        gather_digits(in, word, base);
        if (*word && gather(in, word, base == 16 ? "pP" : "eE", 1)) {
            gather(in, word, "+-", 1);
            gather_digits(in, word, 10);
        }
    }
    double value = strtod(word, &end);
    if (end > word && to && is_double)
        *(double *)to = value;
    else if (end > word && to)
        *(float *)to = value;
    return end > word;
}

/* Whether a conversion such as %s or %[^a-z] takes this character. */
static int accepts(const char *conversion, int c) {
    if (*conversion != '[')
        return *conversion == 'c' || !isspace(c);
    int negated = conversion[1] == '^', found = 0;
    const unsigned char *set = (const unsigned char *)conversion + 1 + negated;
    do {
        int span = set[1] == '-' && set[2] != ']' ? 2 : 0;
        found |= c >= set[0] && c <= set[span];
        set += span + 1;
    } while (*set && *set != ']');
    return found != negated;
}

static int scan_text(Input *in, const char *conversion, char *to) {
    int length = 0;
    for (; in->room && peek(in) != EOF && accepts(conversion, peek(in)); length++) {
        int c = take(in);
        if (to)
            to[length] = c;
    }
    if (to && length && *conversion != 'c')
        to[length] = 0;
    return length;
}

/* Do the conversion at `format`, where `longs` counts the l's of its length, less the h's. */
static int convert(Input *in, const char *format, unsigned width, int longs, void *to) {
    int size = longs >= 2 ? 8 : longs >= 0 ? 4 : longs == -1 ? 2 : 1;
    if (*format == 'n') {
        if (to)
            memcpy(to, &(long long){in->taken}, size);
        return 1;
    }
    if (*format != 'c' && *format != '[')
        skip_space(in);
    in->room = width ? width : *format == 'c' ? 1 : -1;
    if (strchr("cs[", *format))
        return scan_text(in, format, to);
    if (in->room > LONGEST_NUMBER)
        in->room = LONGEST_NUMBER;
    if (strchr("aefgAEFG", *format))
        return scan_real(in, to, longs > 0);
    int base = *format == 'i' ? 0 : *format == 'o' ? 8 : strchr("xXp", *format) ? 16 : 10;
    return scan_integer(in, base, *format == 'd' || *format == 'i', to, size);
}

static int scan(Input *in, const char *format, va_list arguments) {
    int assigned = 0;
    for (; *format; format++) {
        if (isspace(*format)) {
            skip_space(in);
        } else if (*format != '%' || *++format == '%') {
            if (*format == '%')
                skip_space(in);
            if (peek(in) != (unsigned char)*format)
                break;
            take(in);
        } else {
            int is_stored = *format != '*', longs = 0;
            unsigned width = strtoul(format + !is_stored, (char **)&format, 10);
            for (; *format && strchr("hlLjzt", *format); format++)
                longs += *format == 'h' ? -1 : *format == 'L' || *format == 'j' ? 2 : 1;
            void *to = is_stored ? va_arg(arguments, void *) : NULL;
            if (!*format || !convert(in, format, width, longs, to))
                break;
            assigned += is_stored && *format != 'n';
            if (*format == '[' && !(format = strchr(format + 2 + (format[1] == '^'), ']')))
                return assigned;
        }
    }
    return !assigned && *format && peek(in) == EOF ? EOF : assigned;
}

int scanf(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    return scan(&(Input){.stream = stdin}, format, arguments);
}

int fscanf(FILE *stream, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    return scan(&(Input){.stream = stream}, format, arguments);
}

int sscanf(const char *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    return scan(&(Input){.text = text}, format, arguments);
}

/* The three standard streams. Nothing is buffered, and stderr is no part of a run's output. */
#include <stdarg.h>
#include <stdio.h>

static int input_has_ended;

int fflush(FILE *stream) { return 0; }
int fclose(FILE *stream) { return 0; }
int ferror(FILE *stream) { return 0; }
void setbuf(FILE *stream, char *buffer) {}
int setvbuf(FILE *stream, char *buffer, int mode, size_t size) { return 0; }

int fputc(int c, FILE *stream) {
    char text[2] = {c};
    if (stream != stderr)
        return stream == stdout ? putchar(c) : EOF;
    __write_error(text);
    return (unsigned char)c;
}

int putc(int c, FILE *stream) { return fputc(c, stream); }
int fputs(const char *text, FILE *stream) { return fprintf(stream, "%s", text) < 0 ? EOF : 1; }
void perror(const char *text) { fprintf(stderr, "%s\n", text); }

size_t fwrite(const void *first, size_t size, size_t count, FILE *stream) {
    if (stream == stdout)
        __write(first, size * count);
    else if (fprintf(stream, "%.*s", size * count, first) < 0)
        return 0;
    return size ? count : 0;
}

int vfprintf(FILE *stream, const char *format, va_list arguments) {
    if (stream != stderr)
        return stream == stdout ? vprintf(format, arguments) : EOF;
    int length = vsnprintf(NULL, 0, format, arguments);
    char *text = malloc(length + 1);
    if (!text)
        return EOF;
    vsprintf(text, format, arguments);
    __write_error(text);
    free(text);
    return length;
}

int fprintf(FILE *stream, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    return vfprintf(stream, format, arguments);
}

int fgetc(FILE *stream) {
    int c = stream == stdin ? getchar() : EOF;
    input_has_ended |= c == EOF;
    return c;
}

int getc(FILE *stream) { return fgetc(stream); }

int ungetc(int c, FILE *stream) {
    if (c == EOF || stream != stdin)
        return EOF;
    input_has_ended = 0;
    __unget(c);
    return (unsigned char)c;
}

int feof(FILE *stream) { return stream == stdin && input_has_ended; }

char *fgets(char *line, int size, FILE *stream) {
    int length = 0, c = 0;
    while (length < size - 1 && c != '\n' && (c = fgetc(stream)) != EOF)
        line[length++] = c;
    if (size < 1 || (c == EOF && length == 0))
        return NULL;
    line[length] = 0;
    return line;
}

size_t fread(void *first, size_t size, size_t count, FILE *stream) {
    size_t done = 0;
    for (int c; done < size * count && (c = fgetc(stream)) != EOF; done++)
        ((char *)first)[done] = c;
    return size ? done / size : 0;
}

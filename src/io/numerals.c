#include "io/numerals.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

enum { LONGEST = 1200 };

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static const char *skip_digits(const char *text)
{
    while (is_digit(*text))
        text++;
    return text;
}

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " ");
}

void refine_precision(struct print_precision *all, struct print_precision one)
{
    if (one.digits == 0)
        return;
    all->last_place = all->digits ? (int)least(all->last_place, one.last_place) : one.last_place;
    all->digits = (int)most(all->digits, one.digits);
    all->fractional |= one.fractional;
    all->nonzero += one.nonzero;
    all->long_fractions += one.long_fractions;
}

static const char *scan_word(const char *text, double *value)
{
    static const char *const words[] = {"infinity", "inf", "nan"};
    for (int k = 0; k < 3; k++) {
        if (strncasecmp(text, words[k], strlen(words[k])) == 0) {
            *value = k < 2 ? INFINITY : NAN;
            return text + strlen(words[k]);
        }
    }
    return NULL;
}

/* Returns the end of the exponent, which is `text` itself if there is none. Mathematica writes *^,
 * and Fortran drops the letter before three digits. */
static const char *scan_exponent(const char *text, bool marked, bool commas, int64_t *exponent)
{
    const char *sign =
        strncmp(text, "*^", 2) == 0 ? text + 2 : text + (*text && strchr("eEdDqQ", *text));
    const char *digits = sign + (*sign == '+' || *sign == '-'), *end = skip_digits(digits);
    bool bare = marked && digits > sign && end - digits == 3 && *digits != '0' &&
                (!*end || *end == ')' || (*end == ',' && !commas));
    if (end == digits || (sign == text && !bare))
        return text;
    *exponent = clamp(strtoll(sign, NULL, 10), -100000, 100000);
    return end;
}

/* snprintf would double the time that a table takes. */
static void write_exponent(char *place, int64_t exponent)
{
    *place++ = 'e';
    *place++ = exponent < 0 ? '-' : '+';
    for (int64_t power = 100000; power > 0; power /= 10)
        *place++ = (char)('0' + llabs(exponent) / power % 10);
    *place = '\0';
}

static int trailing_zeros(const char *end, int digits)
{
    int count = 0;
    while (count < digits && end[-1 - count] == '0')
        count++;
    return count;
}

/* Reads one signed real number, and returns its end or NULL. */
static const char *scan_real(const char *text, bool commas, double *value, struct numeral *numeral)
{
    const char *start = text + (*text == '+' || *text == '-'), *mark = skip_digits(start);
    bool marked = *mark == '.' || (commas && *mark == ',');
    const char *tail = marked ? skip_digits(mark + 1) : mark;
    int64_t decimals = marked ? tail - mark - 1 : 0, exponent = 0;
    if (mark == start && decimals == 0)
        return scan_word(start, value);
    const char *end = scan_exponent(tail, marked, commas, &exponent),
               *first = start + strspn(start, "0.,");
    char plain[LONGEST + 16];
    if (tail - text >= LONGEST)
        return NULL;
    memcpy(plain, text, (size_t)(tail - text));
    plain[tail - text] = '\0';
    if (marked)
        plain[mark - text] = '.';
    if (exponent)
        write_exponent(plain + (tail - text), exponent);
    *value = parse_double(plain, NULL);
    if (marked)
        numeral->mark = *mark;
    numeral->could_be_grouped =
        decimals == 3 && end == tail && mark - start <= 3 && first == start && mark > start;
    int digits = first < tail ? (int)(tail - first) - (marked && first < mark) : 0;
    bool fractional = decimals > 0 || end > tail;
    refine_precision(
        &numeral->printed,
        (struct print_precision){digits, (int)(exponent - decimals), fractional, 1,
                                 fractional && digits - trailing_zeros(tail, digits) >= 5});
    return end;
}

/* The same, or a fraction of whole numbers, which is exact. */
static const char *scan_rational(const char *text, bool commas, double *value,
                                 struct numeral *numeral)
{
    const char *start = text + (*text == '+' || *text == '-'), *bar = skip_digits(start);
    const char *below = bar + (*bar == '/') + (*bar == '/' && bar[1] == '/'),
               *end = skip_digits(below);
    if (bar == start || below == bar || end == below || *below == '0' || *end == '.' ||
        *end == 'e' || *end == 'E')
        return scan_real(text, commas, value, numeral);
    *value = parse_double(text, NULL) / parse_double(below, NULL);
    return end;
}

bool read_real(const char *text, struct numeral *numeral)
{
    *numeral = (struct numeral){0};
    const char *end = scan_real(text, true, &numeral->value.re, numeral);
    return end && *end == '\0';
}

static const char *skip_unit(const char *text)
{
    text += *text == '*' || (*text == ' ' && text[1] == 'I');
    if (strncmp(text, "im", 2) == 0)
        return text + 2;
    return *text && strchr("ijIJ", *text) ? text + 1 : NULL;
}

/* What follows the real number of a complex one, or comes `first` if it has none. */
static const char *scan_imaginary(const char *text, bool bracketed, bool first,
                                  struct numeral *numeral)
{
    struct number *z = &numeral->value;
    if (first && *text != '+' && *text != '-') {
        z->im = 1;
        return *text == '*' ? NULL : skip_unit(text);
    }
    if (!first && skip_unit(text)) {
        *z = number(0, z->re);
        return skip_unit(text);
    }
    text = skip_spaces(text);
    bool pair = bracketed && *text == ',';
    if (!pair && *text != '+' && *text != '-')
        return NULL;
    const char *start = skip_spaces(text + 1),
               *end = scan_rational(start, !bracketed, &z->im, numeral);
    if (!end && !pair) { /* as in 1 + i */
        z->im = 1;
        end = start;
    }
    z->im = *text == '-' ? -z->im : z->im;
    return end && !pair ? skip_unit(end) : end;
}

bool read_complex(const char *text, struct numeral *numeral)
{
    *numeral = (struct numeral){0};
    bool bracketed = *text == '(';
    const char *start = skip_spaces(text + bracketed);
    const char *end = scan_rational(start, !bracketed, &numeral->value.re, numeral);
    if (end && !*end)
        return !bracketed;
    numeral->imaginary = true;
    end = scan_imaginary(end ? end : start, bracketed, !end, numeral);
    return end && strcmp(skip_spaces(end), bracketed ? ")" : "") == 0;
}

void note_numeral(struct table *table, const struct numeral *numeral, int64_t line)
{
    refine_precision(&table->printed, numeral->printed);
    if (!table->odd_line && !(isfinite(numeral->value.re) && isfinite(numeral->value.im)))
        table->odd_line = line;
}

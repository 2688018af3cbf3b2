/* The Matrix Market exchange format. */
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "io/formats.h"
#include "io/numerals.h"

enum symmetry { GENERAL, SYMMETRIC, HERMITIAN, SKEW };
enum { MAX_WORDS = 6 };

struct market {
    struct source *source;
    struct table *table;
    bool coordinate;
    int parts; /* numbers in a value: 0 for a pattern, 2 for a complex one */
    enum symmetry symmetry;
    int64_t entries;
};

bool is_market_banner(const char *line)
{
    line += strspn(line, " \t");
    return *line == '%' ? strncasecmp(line + strspn(line, "% "), "MatrixMarket", 12) == 0
                        : strstr(line, "%%MatrixMarket") != NULL;
}

static int split_words(char *line, char *words[MAX_WORDS])
{
    int count = 0;
    char *rest = NULL;
    for (char *word = strtok_r(line, " \t", &rest); word && count < MAX_WORDS;
         word = strtok_r(NULL, " \t", &rest))
        words[count++] = word;
    return count;
}

static int find_word(const char *word, const char *const *known)
{
    for (int k = 0; known[k]; k++)
        if (strcasecmp(word, known[k]) == 0)
            return k;
    return -1;
}

static qeig_status read_banner(struct market *m, char *banner)
{
    static const char *const layouts[] = {"array", "coordinate", NULL};
    static const char *const fields[] = {"pattern",          "real", "complex", "double", "integer",
                                         "unsigned-integer", NULL};
    static const char *const symmetries[] = {"general", "symmetric", "hermitian", "skew-symmetric",
                                             NULL};
    char *words[MAX_WORDS];
    int count = split_words(banner + strspn(banner, "% \t"), words);
    if (count != 5 || strcasecmp(words[1], "matrix") != 0)
        return source_fail(m->source, m->source->line,
                           "the banner must be '%%%%MatrixMarket matrix LAYOUT FIELD SYMMETRY'");
    int found[] = {find_word(words[2], layouts), find_word(words[3], fields),
                   find_word(words[4], symmetries)};
    for (int k = 0; k < 3; k++)
        if (found[k] < 0)
            return source_fail(m->source, m->source->line, "'%.40s' is not a Matrix Market %s",
                               words[2 + k], (const char *[]){"layout", "field", "symmetry"}[k]);
    m->coordinate = found[0];
    m->parts = found[1] > 2 ? 1 : found[1];
    m->symmetry = (enum symmetry)found[2];
    if (!m->coordinate && m->parts == 0)
        return source_fail(m->source, m->source->line, "an array cannot be a pattern");
    return QEIG_OK;
}

/* The next line with data, less its comment. */
static char *data_line(struct market *m)
{
    for (char *line = source_line(m->source); line; line = source_line(m->source)) {
        line[strcspn(line, "%#")] = '\0';
        if (line[strspn(line, " \t")])
            return line;
    }
    return NULL;
}

static qeig_status read_size(struct market *m)
{
    char *line = data_line(m), *words[MAX_WORDS];
    int64_t size[3] = {0};
    if (!line)
        return source_fail(m->source, m->source->line, "the file ends before the size line");
    int count = split_words(line, words);
    bool valid = count == 2 + m->coordinate;
    for (int k = 0; valid && k < count; k++)
        valid = parse_integer(words[k], &size[k]) && size[k] >= 0;
    if (!valid)
        return source_fail(m->source, m->source->line, "the size line must be 'ROWS COLUMNS%s'",
                           m->coordinate ? " ENTRIES" : "");
    if (m->symmetry != GENERAL && size[0] != size[1])
        return source_fail(m->source, m->source->line, "a matrix with a symmetry must be square");
    qeig_type type = m->parts == 2 ? QEIG_COMPLEX_DOUBLE : QEIG_DOUBLE;
    if (table_require_room(type, (double)size[0], (double)size[1], m->source->error))
        return m->source->error->status;
    int64_t triangle = size[0] * (size[0] + (m->symmetry == SKEW ? -1 : 1)) / 2;
    m->entries = m->coordinate ? size[2] : m->symmetry == GENERAL ? size[0] * size[1] : triangle;
    return table_allocate(m->table, type, size[0], size[1], m->source->error);
}

static qeig_status read_value(struct market *m, char **words, struct number *value)
{
    double parts[2] = {1, 0};
    for (int k = 0; k < m->parts; k++) {
        struct numeral numeral;
        if (!read_real(words[k], &numeral) || numeral.mark == ',')
            return source_fail(m->source, m->source->line, "'%.40s' is not a number%s", words[k],
                               numeral.mark == ',' ? "; Matrix Market has decimal points" : "");
        note_numeral(m->table, &numeral, m->source->line);
        parts[k] = numeral.value.re;
    }
    *value = number(parts[0], parts[1]);
    return QEIG_OK;
}

static qeig_status read_place(struct market *m, char **words, int *i, int *j)
{
    int64_t row = 0, col = 0;
    if (!parse_integer(words[0], &row) || !parse_integer(words[1], &col) || least(row, col) < 1 ||
        row > m->table->rows || col > m->table->cols)
        return source_fail(m->source, m->source->line,
                           "(%.24s, %.24s) is not a place in a %" PRId64 " x %" PRId64
                           " matrix; indices count from 1",
                           words[0], words[1], m->table->rows, m->table->cols);
    *i = (int)row - 1;
    *j = (int)col - 1;
    if (m->symmetry != GENERAL && row != col && square(get(table_window(m->table), *j, *i)) != 0)
        return source_fail(
            m->source, m->source->line,
            "both (%d, %d) and its mirror are listed, though the banner promises one "
            "triangle; if the file holds both, call it 'general'",
            *i + 1, *j + 1);
    return QEIG_OK;
}

/* Repeated entries add up. */
static qeig_status read_entry(struct market *m, char *line, int i, int j)
{
    char *words[MAX_WORDS];
    int count = split_words(line, words), indices = m->coordinate ? 2 : 0;
    struct number value = {0};
    if (count != indices + m->parts)
        return source_fail(m->source, m->source->line,
                           "an entry has %d numbers, but this line has %s", indices + m->parts,
                           count < indices + m->parts ? "fewer" : "more");
    if ((m->coordinate && read_place(m, words, &i, &j)) || read_value(m, words + indices, &value))
        return m->source->error->status;
    source_credit(m->source, 1);
    struct window w = table_window(m->table);
    put(w, i, j, plus(get(w, i, j), value));
    return QEIG_OK;
}

static qeig_status read_entries(struct market *m)
{
    int skip = m->symmetry == SKEW, i = skip, j = 0;
    for (int64_t k = 0; k < m->entries; k++) {
        char *line = data_line(m);
        if (!line)
            return source_fail(m->source, m->source->line,
                               "the file ends after %" PRId64 " of its %" PRId64 " entries", k,
                               m->entries);
        if (read_entry(m, line, i, j))
            return m->source->error->status;
        if (!m->coordinate && ++i == m->table->rows) {
            j++;
            i = m->symmetry == GENERAL ? 0 : j + skip;
        }
    }
    if (data_line(m))
        source_fail(m->source, m->source->line,
                    "there are more than the %" PRId64 " entries declared", m->entries);
    return m->source->error->status;
}

static struct number mirrored(enum symmetry symmetry, struct number z)
{
    return symmetry == HERMITIAN ? conjugate(z) : scaled(symmetry == SKEW ? -1 : 1, z);
}

static void complete_triangles(const struct market *m)
{
    struct window w = table_window(m->table);
    for (int j = 0; j < w.shape.cols; j++) {
        for (int i = j + 1; i < w.shape.rows; i++) {
            struct number lower = plus(get(w, i, j), mirrored(m->symmetry, get(w, j, i)));
            if (lower.re == 0 && lower.im == 0)
                continue;
            put(w, i, j, lower);
            put(w, j, i, mirrored(m->symmetry, lower));
        }
    }
}

qeig_status read_market(struct source *source, char *banner, struct table *table)
{
    struct market m = {source, .table = table};
    if (read_banner(&m, banner) || read_size(&m) || read_entries(&m))
        return source->error->status;
    if (m.symmetry != GENERAL)
        complete_triangles(&m);
    return QEIG_OK;
}

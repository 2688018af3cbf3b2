/* HDF5 datasets, on libhdf5. They are in C's order, and a complex number is a pair, as h5py has it.
 */
#include "config.h"

#include "io/formats.h"
#include "io/write.h"

#ifdef QEIG_HDF5
#include <hdf5.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "io/catalogue.h"

struct search {
    struct catalogue catalogue;
    hid_t chosen;
    bool by_columns; /* it was written in Fortran's order */
};

/* Octave saves a variable as a group with this mark, whose entries are the dataset `value`. */
static bool is_octave_variable(hid_t file, const char *name)
{
    return H5Aexists_by_name(file, name, "OCTAVE_NEW_FORMAT", H5P_DEFAULT) > 0;
}

/* The path of the group around a dataset, or "." for the root. */
static const char *group_of(const char *name, char group[PATH_MAX])
{
    const char *slash = strrchr(name, '/');
    snprintf(group, PATH_MAX, "%.*s", slash ? (int)(slash - name) : 1, slash ? name : ".");
    return slash ? slash + 1 : name;
}

/* An Octave variable goes by its own name, unless its dataset was asked for. */
static bool is_wanted(struct search *search, hid_t file, const char *name)
{
    char group[PATH_MAX];
    const char *last = group_of(name, group), *wanted = search->catalogue.wanted;
    bool from_octave = is_octave_variable(file, group);
    bool by_path = wanted && strcmp(wanted + (*wanted == '/'), name) == 0;
    if (from_octave && strcmp(last, "value") != 0)
        return false;
    if (!catalogue_wants(&search->catalogue, from_octave && !by_path ? group : name))
        return false;
    search->by_columns = from_octave;
    return true;
}

/* Links to other files are not followed. */
static herr_t visit_link(hid_t group, const char *name, const H5L_info_t *link, void *data)
{
    struct search *search = data;
    bool named = search->catalogue.wanted && link->type == H5L_TYPE_SOFT;
    hid_t set = link->type == H5L_TYPE_HARD || named ? H5Dopen2(group, name, H5P_DEFAULT) : -1;
    if (set >= 0 && is_wanted(search, group, name))
        search->chosen = set;
    else if (set >= 0)
        H5Dclose(set);
    return 0;
}

static hid_t memory_type(qeig_type type, const char *re, const char *im)
{
    hid_t part = is_double(type) ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT;
    if (!is_complex(type))
        return H5Tcopy(part);
    hid_t pair = H5Tcreate(H5T_COMPOUND, scalar_size(type));
    H5Tinsert(pair, re, 0, part);
    H5Tinsert(pair, im, scalar_size(type) / 2, part);
    return pair;
}

/* Negative if the entries are not numbers. */
static hid_t type_for(hid_t stored, qeig_type *type)
{
    static const char *const pairs[][2] = {
        {"r", "i"}, {"re", "im"}, {"real", "imag"}, {"Real", "Imag"}};
    H5T_class_t kind = H5Tget_class(stored);
    *type = kind == H5T_FLOAT && H5Tget_size(stored) <= 4 ? QEIG_FLOAT : QEIG_DOUBLE;
    if (kind == H5T_FLOAT || kind == H5T_INTEGER || kind == H5T_ENUM /* as h5py has booleans */)
        return memory_type(*type, NULL, NULL);
    *type = H5Tget_size(stored) <= 8 ? QEIG_COMPLEX_FLOAT : QEIG_COMPLEX_DOUBLE;
    for (size_t k = 0;
         kind == H5T_COMPOUND && H5Tget_nmembers(stored) == 2 && k < sizeof pairs / sizeof *pairs;
         k++)
        if (H5Tget_member_index(stored, pairs[k][0]) >= 0 &&
            H5Tget_member_index(stored, pairs[k][1]) >= 0)
            return memory_type(*type, pairs[k][0], pairs[k][1]);
    return -1;
}

static qeig_status transpose_into(const struct table *from, struct table *to, struct error *error)
{
    if (table_allocate(to, from->type, from->cols, from->rows, error) == QEIG_OK)
        for (int i = 0; i < to->rows; i++)
            for (int j = 0; j < to->cols; j++)
                put(table_window(to), i, j, get(table_window(from), j, i));
    return error->status;
}

/* libhdf5 looks for a source beside the file, and in the working folder. */
static bool has_dataset(const char *home, const char *file_name, const char *set_name)
{
    char beside[2 * PATH_MAX], folder[PATH_MAX];
    group_of(home, folder);
    snprintf(beside, sizeof beside, "%s/%s", folder, file_name);
    const char *paths[] = {strcmp(file_name, ".") == 0 ? home : beside, file_name};
    bool found = false;
    for (int k = 0; k < 2 && !found; k++) {
        hid_t file = H5Fopen(paths[k], H5F_ACC_RDONLY, H5P_DEFAULT);
        hid_t set = H5Dopen2(file, set_name, H5P_DEFAULT);
        found = set >= 0;
        H5Dclose(set);
        H5Fclose(file);
    }
    return found;
}

/* libhdf5 reads a missing source as zeros. */
static qeig_status require_sources(struct source *source, hid_t layout)
{
    size_t count = 0;
    if (H5Pget_external_count(layout) != 0)
        return source_fail(source, 0,
                           "the dataset is kept in another file; join them with h5repack");
    if (H5Pget_layout(layout) == H5D_VIRTUAL)
        H5Pget_virtual_count(layout, &count);
    for (size_t k = 0; k < count; k++) {
        char file[PATH_MAX] = "", set[PATH_MAX] = "";
        H5Pget_virtual_filename(layout, k, file, sizeof file - 1);
        H5Pget_virtual_dsetname(layout, k, set, sizeof set - 1);
        if (!has_dataset(source->name, file, set))
            return source_fail(
                source, 0, "the dataset is virtual, and its source '%.60s' in '%.200s' is missing",
                set, file);
    }
    return QEIG_OK;
}

static void read_dataset(struct source *source, const struct search *search, struct table *table)
{
    qeig_type type;
    hsize_t sizes[2] = {0};
    hid_t set = search->chosen, space = H5Dget_space(set), stored = H5Dget_type(set);
    hid_t wanted = type_for(stored, &type), layout = H5Dget_create_plist(set);
    struct table by_rows = {0}, *as_stored = search->by_columns ? table : &by_rows;
    if (H5Sget_simple_extent_ndims(space) != 2 || wanted < 0)
        source_fail(source, 0, "the dataset is not a matrix of real or complex numbers");
    else if (!require_sources(source, layout) &&
             H5Sget_simple_extent_dims(space, sizes, NULL) == 2 &&
             !table_require_room(type, (double)sizes[0], (double)sizes[1], source->error) &&
             !table_allocate(as_stored, type, (int64_t)sizes[1], (int64_t)sizes[0],
                             source->error)) {
        if (H5Dread(set, wanted, H5S_ALL, H5S_ALL, H5P_DEFAULT, as_stored->data) < 0)
            source_fail(source, 0,
                        "the dataset is damaged, or needs a filter that is not installed; h5repack "
                        "-f NONE removes filters");
        else if (!search->by_columns)
            transpose_into(&by_rows, table, source->error);
    }
    table_free(&by_rows);
    H5Pclose(layout);
    H5Tclose(wanted);
    H5Tclose(stored);
    H5Sclose(space);
}

qeig_status read_hdf5(struct source *source, const char *array, struct table *table)
{
    H5dont_atexit(); /* its clean-up can crash after a damaged file */
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    hid_t file = H5Fopen(source->name, H5F_ACC_RDONLY, H5P_DEFAULT);
    struct search search = {.catalogue.wanted = array, .chosen = -1};
    if (file < 0 || H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, visit_link, &search) < 0) {
        search.catalogue.count = 0;
        source_fail(source, 0, "the HDF5 file is damaged, cut short, or locked by a writer");
    }
    if (catalogue_close(&search.catalogue, source) == QEIG_OK)
        read_dataset(source, &search, table);
    H5Dclose(search.chosen);
    H5Fclose(file);
    return source->error->status;
}

/* Without times in it, so that equal results give equal files. */
static bool write_dataset(hid_t file, const struct table *table, const char *name, bool vector)
{
    struct table by_rows = {0};
    hsize_t sizes[] = {(hsize_t)table->rows, (hsize_t)table->cols};
    hid_t type = memory_type(table->type, "r", "i"),
          space = H5Screate_simple(vector ? 1 : 2, sizes, NULL);
    hid_t layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_obj_track_times(layout, false);
    hid_t set = H5Dcreate2(file, name, type, space, H5P_DEFAULT, layout, H5P_DEFAULT);
    bool written = !transpose_into(table, &by_rows, &(struct error){0}) &&
                   H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, by_rows.data) >= 0;
    table_free(&by_rows);
    H5Dclose(set);
    H5Pclose(layout);
    H5Sclose(space);
    H5Tclose(type);
    return written;
}

/* The file is made in memory, so that it reaches the disk as every other output does. */
bool write_hdf5(FILE *out, const struct table *table, const char *name, bool vector)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_core(access, 1 << 20, false);
    hid_t file = H5Fcreate("/dev/null/qeig", H5F_ACC_TRUNC, H5P_DEFAULT, access);
    ssize_t bytes =
        write_dataset(file, table, name, vector) && H5Fflush(file, H5F_SCOPE_GLOBAL) >= 0
            ? H5Fget_file_image(file, NULL, 0)
            : -1;
    void *image = bytes > 0 ? malloc((size_t)bytes) : NULL;
    bool written = image && H5Fget_file_image(file, image, (size_t)bytes) == bytes;
    if (written)
        fwrite(image, 1, (size_t)bytes, out);
    free(image);
    H5Fclose(file);
    H5Pclose(access);
    return written;
}
#endif

#include "runtime/tally.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"

const char *stage_name(enum stage stage)
{
    static const char *const names[STAGE_COUNT] = {
        "import",  "overlap",    "components", "reduce",      "chase",  "values",
        "density", "perturb",    "taylor",     "squarings",   "filter", "acceptance",
        "bases",   "projection", "leaves",     "merge",       "rest",   "back",
        "levels",  "function",   "refine",     "certificate", "export"};
    return names[stage];
}

const char *device_name(enum device device)
{
    static const char *const names[DEVICE_COUNT] = {"cpu", "cuda", "opencl"};
    return names[device];
}

void tally_reset(struct tally *tally, qeig_type type, bool recording)
{
    free(tally->nodes);
    free(tally->edges);
    memset(tally, 0, sizeof *tally);
    tally->type = type;
    tally->began = clock_seconds();
    tally->recording = recording;
}

double tally_work(const struct tally *tally)
{
    double work = 0;
    for (int stage = 0; stage < STAGE_COUNT; stage++)
        work += tally->totals.work[stage];
    return work;
}

/* Arrays double whenever their length reaches a power of two. */
static void *with_room(struct tally *tally, void *array, int64_t length, size_t size)
{
    if (length & (length - 1))
        return array;
    void *grown = realloc(array, (size_t)most(1, 2 * length) * size);
    tally->graph_lost = grown == NULL;
    return grown ? grown : array;
}

int64_t tally_add_node(struct tally *tally, struct graph_node node)
{
    if (!tally->recording || tally->graph_lost)
        return 0;
    tally->nodes = with_room(tally, tally->nodes, tally->node_count, sizeof node);
    if (tally->graph_lost)
        return 0;
    tally->nodes[tally->node_count++] = node;
    return tally->node_count;
}

void tally_add_edge(struct tally *tally, int64_t from, int64_t to, double bytes)
{
    if (!from || !to || tally->graph_lost)
        return;
    for (int64_t e = tally->edge_count - 1; e >= 0 && tally->edges[e].to == to; e--) {
        if (tally->edges[e].from == from) {
            tally->edges[e].bytes = fmax(tally->edges[e].bytes, bytes);
            return;
        }
    }
    tally->edges = with_room(tally, tally->edges, tally->edge_count, sizeof *tally->edges);
    if (!tally->graph_lost)
        tally->edges[tally->edge_count++] = (struct graph_edge){from, to, bytes};
}

static void write_node(const struct graph_node *node, int64_t number, struct text *out)
{
    char detail[32];
    if (node->tasks)
        snprintf(detail, sizeof detail, "%" PRId64 " task%s", node->tasks,
                 node->tasks > 1 ? "s" : "");
    double hue = (double)(node->stage * 9 % STAGE_COUNT) / STAGE_COUNT;
    text_add(out,
             "t%" PRId64 " [label=\"%s\\n%s\" fillcolor=\"%.3f 0.3 1\" stage=\"%s\" kernel=\"%s\" "
             "type=\"%s\" device=\"%s\" portable=\"%d\" flops=\"%.6g\" bytes=\"%.0f\" "
             "seconds=\"%.3g\" start=\"%.6f\"];\n",
             number, stage_name(node->stage), node->tasks ? detail : node->kernel, hue,
             stage_name(node->stage), node->kernel, type_name(node->type),
             device_name(node->device), node->portable, node->flops, node->bytes, node->seconds,
             node->start);
}

void tally_write_dot(const struct tally *tally, struct text *out)
{
    out->failed |= tally->graph_lost;
    text_add(out, "digraph qeig {\nranksep=0.25; nodesep=0.15;\n"
                  "node [shape=box style=\"filled,rounded\" fontname=Helvetica fontsize=10];\n"
                  "edge [color=gray40 arrowsize=0.6];\n");
    for (int64_t k = 0; k < tally->node_count; k++)
        write_node(&tally->nodes[k], k + 1, out);
    for (int64_t e = 0; e < tally->edge_count; e++) {
        const struct graph_edge *edge = &tally->edges[e];
        text_add(out, "t%" PRId64 " -> t%" PRId64 " [bytes=\"%.0f\"%s];\n", edge->from, edge->to,
                 edge->bytes, edge->bytes > 0 ? "" : " style=dashed");
    }
    text_add(out, "}\n");
}

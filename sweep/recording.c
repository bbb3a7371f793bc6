/* The operations of a workload or of a recovery, and the commit marks between them. */
#include "internal.h"

#include <stdlib.h>
#include <string.h>

void nks_drop(struct recording *recording, size_t count)
{
    if (!count) {
        return;
    }
    for (size_t i = 0; i < count; i++) {
        norsim_snapshot_free(recording->list[i].snapshot);
    }
    recording->count -= count;
    memmove(recording->list, recording->list + count, recording->count * sizeof *recording->list);
}

static int place_cut(const void *cut, const void *element)
{
    const struct operation *operation = element;
    const uint64_t number = *(const uint64_t *)cut;
    return number < operation->first_cut ? -1
                                         : number >= operation->first_cut + operation->cut_count;
}

const struct operation *nks_find(const struct recording *recording, uint64_t cut)
{
    return recording->count ? bsearch(&cut, recording->list, recording->count,
                                      sizeof *recording->list, place_cut)
                            : NULL;
}

static bool will_be_tried(const struct norsweep *sweep, const struct operation *operation)
{
    if (sweep->only.first && sweep->recording == &sweep->workload) {
        return place_cut(&sweep->only.first, operation) == 0;
    }
    return sweep->config.check && !sweep->stopped;
}

static bool make_room(struct norsweep *sweep, struct recording *recording)
{
    if (!recording->list) {
        recording->list = malloc(MOST_SNAPSHOTS * sizeof *recording->list);
    }
    if (recording->count == MOST_SNAPSHOTS && recording == &sweep->workload) {
        nks_run_batch(sweep, MOST_SNAPSHOTS / 2);
    } else if (recording->count == MOST_SNAPSHOTS) {
        norsweep_fail(sweep, "the recovery has more than %d operations to cut", MOST_SNAPSHOTS);
        return false;
    }
    return recording->list || !norsweep_fail(sweep, "out of memory");
}

static void begin(struct norsweep *sweep, const struct norsim_event *event)
{
    struct recording *recording = sweep->recording;
    struct operation operation = {.event = *event,
                                  .number = ++recording->operations,
                                  .first_cut = recording->cuts + 1,
                                  .cut_count = nks_cut_count(&sweep->config, event->operation),
                                  .commits_before = recording->commits,
                                  .commits_inside = recording->commits,
                                  .commits_after = recording->commits};
    operation.event.data = NULL;
    recording->cuts += operation.cut_count;
    recording->moment = PAST;
    if (!will_be_tried(sweep, &operation) || !make_room(sweep, recording)) {
        return;
    }
    operation.snapshot = norsim_snapshot(sweep->config.chip);
    if (!operation.snapshot) {
        norsweep_fail(sweep, "out of memory");
        return;
    }
    recording->list[recording->count++] = operation;
    recording->moment = INSIDE;
}

void nks_on_event(const struct norsim_event *event, void *user)
{
    struct norsweep *sweep = user;
    struct recording *recording = sweep->recording;
    if (recording && event->type == NORSIM_EVENT_BEGIN) {
        begin(sweep, event);
    } else if (recording) {
        /* A second end is that of an erase which was suspended beneath the newest operation. */
        recording->moment = recording->moment == INSIDE && event->ok ? AFTER : PAST;
    }
}

/* A mark that is passed while the chip is still busy counts for that operation's tears, so that
 * firmware which acknowledges too early is caught. */
void norsweep_commit(struct norsweep *sweep)
{
    struct recording *recording = sweep->recording;
    if (!recording) {
        return;
    }
    (void)norsim_is_busy(sweep->config.chip); /* ends an operation whose time has passed */
    recording->commits++;
    if (recording->moment != PAST) {
        struct operation *newest = &recording->list[recording->count - 1];
        newest->commits_after++;
        newest->commits_inside += recording->moment == INSIDE;
    }
}

void norsweep_recovered(struct norsweep *sweep)
{
    if (sweep->recording == &sweep->recovery) {
        sweep->recording = NULL;
    }
}

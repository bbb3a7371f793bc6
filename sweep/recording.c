/* The operations of a workload or of a recovery, and the commit marks between them. */
#include "internal.h"

#include <stdlib.h>

/* A recovery that writes for ever must not fill the memory before it counts as hung. */
enum { MOST_RECOVERY_OPERATIONS = 65536 };

void nks_free_recording(struct recording *recording)
{
    norsim_history_free(recording->history);
    free(recording->list);
    *recording = (struct recording){0};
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

static bool add_snapshot(struct recording *recording, const struct norsim *chip)
{
    if (recording->count == recording->capacity) {
        const size_t capacity = 2 * recording->capacity + 8;
        struct operation *list = realloc(recording->list, capacity * sizeof *list);
        if (!list) {
            return false;
        }
        recording->list = list;
        recording->capacity = capacity;
    }
    recording->history = recording->history ? recording->history : norsim_history_new();
    return recording->history && norsim_history_add(recording->history, chip) == NORSIM_OK;
}

static void begin(struct norsweep *sweep, const struct norsim_event *event)
{
    struct recording *recording = sweep->recording;
    if (recording == &sweep->recovery && recording->count == MOST_RECOVERY_OPERATIONS) {
        norsweep_fail(sweep, "the recovery has over %d operations to cut",
                      MOST_RECOVERY_OPERATIONS);
        sweep->recording = NULL;
        return;
    }
    if (!add_snapshot(recording, sweep->config.chip)) {
        norsweep_fail(sweep, "out of memory");
        sweep->recording = NULL;
        return;
    }
    struct operation *operation = &recording->list[recording->count++];
    *operation = (struct operation){.event = *event,
                                    .first_cut = recording->cuts + 1,
                                    .cut_count = nks_cut_count(&sweep->config, event->operation),
                                    .commits_before = recording->commits,
                                    .commits_inside = recording->commits,
                                    .commits_after = recording->commits};
    operation->event.data = NULL;
    recording->cuts += operation->cut_count;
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

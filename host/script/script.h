/* Reads a script a statement at a time, so its length costs no memory. */
#ifndef HOST_SCRIPT_SCRIPT_H
#define HOST_SCRIPT_SCRIPT_H

#include "host/script/statement.h"
#include "host/session/session.h"

struct script;

/* These read as far as the `part` statement. "-" is standard input. `data` must outlive the script.
 * Every error names the script and the line. */
struct script *script_open(const char *path, struct error *error);
struct script *script_open_memory(const void *data, size_t length, const char *name,
                                  struct error *error);
void script_close(struct script *script);

/* Puts what the `part` statement says, and the script's name, into a session's configuration, which
 * then must not outlive the script. Fails if neither of them names a part or a chip file. */
bool script_configure(const struct script *script, struct session_config *config,
                      struct error *error);

/* Finds every mistake that would stop a run on this chip, which it uses up, and goes back to the
 * start. A script on a pipe can be read only once, so it passes unchecked. */
bool script_check(struct script *script, struct norsim *scratch, struct error *error);

/* 1 for a statement, which is valid until the next; 0 at the end; -1 for an error. */
int script_next(struct script *script, const struct norsim_part *part,
                const struct statement **statement, struct error *error);
bool script_rewind(struct script *script, struct error *error);
const char *script_name(const struct script *script);
/* Of the latest statement. */
uint64_t script_line(const struct script *script);
/* Puts the name and that line before an error, and returns false. */
bool script_fail(const struct script *script, struct error *error);

#endif

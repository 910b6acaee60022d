// Tercet: parse with a compiled unification grammar.
//
// All text is UTF-8 and ends with a NUL. A call that can fail returns a TercetStatus. With
// TERCET_OK it has set its result. With any other status the result is NULL or 0, and *error is a
// message, unless `error` is NULL. Each string that a call hands out goes to tercet_free.
//
// A pointer must be NULL or valid. A NULL where a value is needed is TERCET_BAD_ARGUMENT.

#ifndef TERCET_H
#define TERCET_H

// Generated from src/ by `TERCET_UPDATE=1 cargo test`. Do not edit it.

#include <stddef.h>
#include <stdint.h>

// How a call ended. Later versions may add others, which are failures too.
typedef enum {
  // It succeeded. A sentence without a parse, or a word without an entry, is no failure.
  TERCET_OK = 0,
  // A pointer is NULL, a text is not UTF-8, or an option or a request does not fit the grammar.
  TERCET_BAD_ARGUMENT = 1,
  // The file cannot be read.
  TERCET_UNREADABLE = 2,
  // The bytes are no archive, or one that is truncated, damaged, inconsistent or too new.
  TERCET_BAD_ARCHIVE = 3,
  // The sentence has no answer, as when it meets a limit. The archive stays usable.
  TERCET_STOPPED = 4,
  // The count needs more than 64 bits. The record of tercet_parse has it.
  TERCET_OVERFLOW = 5,
  // Tercet has a bug. The archive stays usable.
  TERCET_INTERNAL = 6,
} TercetStatus;

// A compiled grammar with its options. Any number of threads may use one at once.
typedef struct TercetArchive TercetArchive;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library, such as "0.1.0". This string is not to be freed.
const char *tercet_version(void);

// Maps the archive at `path`. The file must not be changed in place while it is open.
//
// `options` is NULL, or a list that ends with NULL. Each item is a flag of `tercet parse` without
// its dashes: "tokenize", "lowercase", "start=NAME", "max-tokens=N", "max-edges=N",
// "max-structure=N", "max-time=SECONDS" or "max-memory=MEGABYTES".
TercetStatus tercet_open(const char *path,
                         const char *const *options,
                         TercetArchive **archive,
                         char **error);

// As tercet_open, for the `length` bytes of an archive. They are copied.
TercetStatus tercet_open_bytes(const uint8_t *bytes,
                               size_t length,
                               const char *const *options,
                               TercetArchive **archive,
                               char **error);

// Closes an archive that no thread is using. Its results stay valid. NULL is ignored.
void tercet_close(TercetArchive *archive);

// The entries of `word`: the record of `tercet lookup --output json`.
TercetStatus tercet_lookup(const TercetArchive *archive,
                           const char *word,
                           char **json,
                           char **error);

// The number of parses of `sentence`. It is 0 if a word is unknown.
TercetStatus tercet_count(const TercetArchive *archive,
                          const char *sentence,
                          uint64_t *count,
                          char **error);

// The exact count, the unknown words and the first trees of `sentence`: the record of
// `tercet parse --output json --max-trees N`.
TercetStatus tercet_parse(const TercetArchive *archive,
                          const char *sentence,
                          uint64_t max_trees,
                          char **json,
                          char **error);

// The `n` readings of `sentence` with the highest scores, the best first: the record of
// `tercet parse --output json --best N`. The others are neither built nor counted.
TercetStatus tercet_best(const TercetArchive *archive,
                         const char *sentence,
                         uint64_t n,
                         char **json,
                         char **error);

// The semantics of the `n` best readings of `sentence` in a TDL grammar: a line of SimpleMRS for
// each, with character spans. The text is empty if there is no parse.
TercetStatus tercet_mrs(const TercetArchive *archive,
                        const char *sentence,
                        uint64_t n,
                        char **lines,
                        char **error);

// Frees a result or a message. NULL is ignored.
void tercet_free(char *text);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TERCET_H */

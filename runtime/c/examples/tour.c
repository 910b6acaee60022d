// A tour of libtercet, and its test: it ends with status 1 if an answer is not the one shown here.
//
//     cargo build --release
//     cc examples/tour.c -Iinclude -Ltarget/release -ltercet -pthread -o tour
//     LD_LIBRARY_PATH=target/release ./tour ../examples/owls.tca ../examples/signs.tca

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tercet.h"

#define CHECK(claim)                                                            \
    do {                                                                        \
        if (!(claim)) {                                                         \
            fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #claim); \
            exit(1);                                                            \
        }                                                                       \
    } while (0)

// Prints a string of the library, frees it, and says whether it had `part`.
static int has(char *text, const char *part) {
    int is_there = text != NULL && strstr(text, part) != NULL;
    puts(text != NULL ? text : "NULL");
    tercet_free(text);
    return is_there;
}

static TercetArchive *open_or_exit(const char *path, const char *const *options) {
    TercetArchive *archive;
    char *error;
    if (tercet_open(path, options, &archive, &error) != TERCET_OK) {
        fprintf(stderr, "%s\n", error);
        tercet_free(error);
        exit(1);
    }
    return archive;
}

// Results are numbers, or the command's JSON records.
static void ask(const TercetArchive *owls) {
    uint64_t count;
    char *json;

    CHECK(tercet_lookup(owls, "sings", &json, NULL) == TERCET_OK);
    CHECK(has(json, "{\"lemma\":null,\"category\":\"V\",\"features\":{\"NUM\":\"sg\"}}"));

    CHECK(tercet_count(owls, "owls see mice in trees", &count, NULL) == TERCET_OK && count == 2);
    CHECK(tercet_count(owls, "owls sings", &count, NULL) == TERCET_OK && count == 0);

    CHECK(tercet_parse(owls, "owls hoot", 10, &json, NULL) == TERCET_OK);
    CHECK(has(json, "\"count\":0,\"trees\":[],\"truncated\":false,\"unknown\":[\"hoot\"]"));

    CHECK(tercet_best(owls, "owls sing", 1, &json, NULL) == TERCET_OK);
    CHECK(has(json, "\"trees\":[{\"score\":0.0,\"label\":\"S\""));
}

// Options are the command's flags. A limit is an error, and never a count of 0.
static void set_options(const char *path) {
    const char *options[] = {"lowercase", "tokenize", "start=NP", "max-tokens=3", NULL};
    TercetArchive *phrases = open_or_exit(path, options);
    uint64_t count;
    char *json, *error;

    CHECK(tercet_count(phrases, "owls in trees in trees", &count, &error) == TERCET_STOPPED);
    CHECK(has(error, "limit on tokens"));
    CHECK(tercet_best(phrases, "owls in trees in trees", 1, &json, NULL) == TERCET_STOPPED);
    CHECK(json == NULL);

    CHECK(tercet_count(phrases, "Owls in trees", &count, &error) == TERCET_OK);
    CHECK(count == 1 && error == NULL);
    CHECK(tercet_parse(phrases, "Owls!", 0, &json, NULL) == TERCET_OK);

    // A result outlives its archive.
    tercet_close(phrases);
    CHECK(has(json, "\"unknown\":[\"!\"]"));
}

// A TDL grammar has semantics. This archive comes from memory.
static void read_semantics(const char *path) {
    static uint8_t bytes[1 << 16];
    FILE *file = fopen(path, "rb");
    CHECK(file != NULL);
    size_t length = fread(bytes, 1, sizeof bytes, file);
    fclose(file);

    TercetArchive *signs;
    char *lines, *error;
    CHECK(tercet_open_bytes(bytes, length, NULL, &signs, NULL) == TERCET_OK);
    CHECK(tercet_mrs(signs, "owls hoot", 1, &lines, NULL) == TERCET_OK);
    CHECK(has(lines, "_hoot_v_rel"));
    tercet_close(signs);

    CHECK(tercet_open_bytes(bytes, length - 1, NULL, &signs, &error) == TERCET_BAD_ARCHIVE);
    CHECK(signs == NULL && has(error, "truncated"));
}

// Every mistake is a status and a message.
static void make_mistakes(const char *path, const TercetArchive *owls) {
    const char *misspelt[] = {"max-token=3", NULL}, *absent[] = {"start=XP", NULL};
    TercetArchive *archive;
    uint64_t count;
    char *text, *error;

    CHECK(tercet_open("no such file.tca", NULL, &archive, &error) == TERCET_UNREADABLE);
    CHECK(archive == NULL && has(error, "no such file.tca"));
    CHECK(tercet_open(path, misspelt, &archive, &error) == TERCET_BAD_ARGUMENT);
    CHECK(has(error, "max-token=3"));
    CHECK(tercet_open(path, absent, &archive, &error) == TERCET_BAD_ARGUMENT);
    CHECK(has(error, "no category XP"));

    CHECK(tercet_count(owls, "owls \xff", &count, &error) == TERCET_BAD_ARGUMENT);
    CHECK(has(error, "not UTF-8 at byte 5"));
    CHECK(tercet_mrs(owls, "owls sing", 1, &text, &error) == TERCET_BAD_ARGUMENT);
    CHECK(has(error, "no MRS"));

    CHECK(tercet_open(NULL, NULL, &archive, NULL) == TERCET_BAD_ARGUMENT);
    CHECK(tercet_open_bytes(NULL, 0, NULL, &archive, NULL) == TERCET_BAD_ARGUMENT);
    CHECK(tercet_count(NULL, "owls sing", &count, NULL) == TERCET_BAD_ARGUMENT);
    CHECK(tercet_lookup(owls, NULL, &text, NULL) == TERCET_BAD_ARGUMENT);
    CHECK(tercet_parse(owls, "owls sing", 1, NULL, NULL) == TERCET_BAD_ARGUMENT);
    tercet_close(NULL);
    tercet_free(NULL);
}

// A count beyond 64 bits is exact in the record.
static void count_far(const TercetArchive *owls) {
    char sentence[512] = "owls see mice", *json;
    uint64_t count;
    for (int phrases = 0; phrases < 39; phrases++) {
        strcat(sentence, " in trees");
    }
    CHECK(tercet_count(owls, sentence, &count, NULL) == TERCET_OVERFLOW);
    CHECK(tercet_parse(owls, sentence, 0, &json, NULL) == TERCET_OK);
    CHECK(has(json, "\"count\":2622127042276492108820,"));
}

// Each further phrase gives the next Catalan number of parses.
static void *count_on_a_thread(void *owls) {
    char sentence[512] = "owls see mice";
    uint64_t count, catalan = 1;
    for (uint64_t n = 1; n < 20; n++) {
        CHECK(tercet_count(owls, sentence, &count, NULL) == TERCET_OK && count == catalan);
        catalan = catalan * (4 * n + 2) / (n + 2);
        strcat(sentence, " in trees");
    }
    return NULL;
}

// Threads share one archive, and need no lock.
static void share(TercetArchive *owls) {
    pthread_t threads[4];
    for (int at = 0; at < 4; at++) {
        CHECK(pthread_create(&threads[at], NULL, count_on_a_thread, owls) == 0);
    }
    for (int at = 0; at < 4; at++) {
        CHECK(pthread_join(threads[at], NULL) == 0);
    }
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: tour owls.tca signs.tca\n");
        return 2;
    }
    printf("Tercet %s\n", tercet_version());
    TercetArchive *owls = open_or_exit(argv[1], NULL);
    ask(owls);
    set_options(argv[1]);
    read_semantics(argv[2]);
    make_mistakes(argv[1], owls);
    count_far(owls);
    share(owls);
    tercet_close(owls);
    return 0;
}

/* Calls the translator of json.c, under the name `minify`, on two texts in memory. */
#include "json.c"

static long read_one_byte(void *user, void *bytes, size_t size) {
    const char **text = user;
    if (!**text || !size) return 0;
    memcpy(bytes, (*text)++, 1);
    return 1;
}

static int print_bytes(void *user, const void *bytes, size_t size) {
    (void)user;
    return fwrite(bytes, 1, size, stdout) == size ? 0 : -1;
}

static void print_message(void *user, int is_error, unsigned long line, unsigned long column, const char *text) {
    (void)user;
    if (is_error) printf("%lu:%lu: %.19s", line, column, text);
}

int main(void) {
    const char *texts[] = {"[ 1, {\"a\" : 2} ]", "[1 2]"};
    int index;
    for (index = 0; index < 2; index++) {
        struct mps_host host = {NULL, read_one_byte, print_bytes, print_message, NULL, 0, 10};
        host.user = &texts[index];
        printf(" gives %d\n", minify(&host));
    }
    return 0;
}

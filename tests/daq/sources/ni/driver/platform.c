/* What Linux and Windows do differently: the clock, and the files in STANDIN_FOLDER. */
#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <fcntl.h>
#include <io.h>
#include <share.h>
#include <stdio.h>
#include <sys/stat.h>

static wchar_t *path_of(const char *name, wchar_t path[4096]) {
    DWORD used = GetEnvironmentVariableW(L"STANDIN_FOLDER", path, 4000);
    path[used] = L'\\';
    MultiByteToWideChar(CP_UTF8, 0, name, -1, path + used + 1, 95);
    return path;
}

double now_s(void) {
    LARGE_INTEGER count, per_second;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&per_second);
    return (double)count.QuadPart / per_second.QuadPart;
}

void pause_s(double seconds) { Sleep(seconds * 1e3 + 1); }

/* A file can be neither opened while it is being replaced, nor replaced while it is open. */
FILE *open_file(const char *name, int writing) {
    wchar_t path[4096];
    FILE *file;
    for (int tries = 0; !(file = _wfopen(path_of(name, path), writing ? L"wbN" : L"rbN")); tries++)
        if (tries == 100) break;
        else Sleep(1);
    return file;
}

int replace_file(const char *draft, const char *name) {
    wchar_t from[4096], to[4096];
    for (int tries = 0; tries < 1000; tries++, Sleep(1))
        if (MoveFileExW(path_of(draft, from), path_of(name, to), MOVEFILE_REPLACE_EXISTING)) return 0;
    return -1;
}

int lock_file(const char *name) {
    wchar_t path[4096];
    return _wsopen(path_of(name, path), _O_CREAT | _O_RDWR | _O_NOINHERIT, _SH_DENYRW, _S_IWRITE);
}

char *strcasestr(const char *text, const char *part) {
    for (; *text; text++)
        if (!_strnicmp(text, part, strlen(part))) return (char *)text;
    return NULL;
}

#else
#include "driver.h"

#include <fcntl.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

static char *path_of(const char *name, char path[4096]) {
    const char *folder = getenv("STANDIN_FOLDER");
    snprintf(path, 4096, "%s/%s", folder ? folder : "", name);
    return path;
}

double now_s(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

void pause_s(double seconds) { nanosleep(&(struct timespec){0, seconds * 1e9}, NULL); }

FILE *open_file(const char *name, int writing) {
    char path[4096];
    return fopen(path_of(name, path), writing ? "we" : "re");
}

int replace_file(const char *draft, const char *name) {
    char from[4096], to[4096];
    return rename(path_of(draft, from), path_of(name, to));
}

int lock_file(const char *name) {
    char path[4096];
    int lock = open(path_of(name, path), O_CREAT | O_RDWR | O_CLOEXEC, 0600);
    return flock(lock, LOCK_EX | LOCK_NB) ? (close(lock), -1) : lock;
}
#endif

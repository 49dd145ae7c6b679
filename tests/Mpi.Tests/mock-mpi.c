/* An MPI library of one rank, which aborts on a foreign handle and says on which thread it was ended.
 *
 * VERSION is its version string. With ABI it has that major version of the standard's binary interface, and otherwise
 * MPICH's constants; with NO_ABI it says so when asked, as MPICH 5 does. GRANTED caps the level of thread support.
 * With TAKES_SIGNALS it installs signal handlers as it is loaded.
 */
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef VERSION
#define VERSION "MPICH Version:\t4.0.2\n"
#endif
#ifndef GRANTED
#define GRANTED 9999
#endif

#ifdef ABI
typedef intptr_t handle;
enum { WORLD = 0x101, BYTE = 0x247, DOUBLE = 0x214, SUM = 0x21, MAX = 0x23, SERIALIZED = 2048 };
int MPI_Abi_get_version(int *major, int *minor) { *major = ABI; *minor = 0; return 0; }
#else
typedef int handle;
enum { WORLD = 0x44000000, BYTE = 0x4c00010d, DOUBLE = 0x4c00080b, SUM = 0x58000003, MAX = 0x58000001, SERIALIZED = 2 };
#endif

#ifdef NO_ABI
int MPI_Abi_get_version(int *major, int *minor) { *major = *minor = -1; return 0; }
#endif

#ifdef TAKES_SIGNALS
static void crash(int number) { _Exit(128 + number); }
__attribute__((constructor)) static void take(void) { signal(SIGSEGV, crash); signal(SIGFPE, crash); }
#endif

static int started, level;
static pthread_t first;

static int on_first(void) { return pthread_equal(first, pthread_self()); }

static int demand(int condition) {
    if (!condition || (level < SERIALIZED && !on_first())) {
        fputs("mock: a foreign handle, or a call from a forbidden thread\n", stderr);
        _Exit(99);
    }
    return 0;
}

int MPI_Get_library_version(char *text, int *length) { *length = strlen(strcpy(text, VERSION)); return 0; }
int MPI_Initialized(int *flag) { *flag = started; return 0; }
int MPI_Query_thread(int *provided) { *provided = level; return 0; }
int MPI_Is_thread_main(int *flag) { *flag = on_first(); return 0; }

int MPI_Init_thread(int *argc, char ***argv, int required, int *provided) {
    started = 1;
    first = pthread_self();
    *provided = level = required < GRANTED ? required : GRANTED;
    return 0;
}

int MPI_Finalize(void) {
    fprintf(stderr, "mock: ended on %s thread\n", on_first() ? "the first" : "another");
    return 0;
}

int MPI_Comm_dup(handle comm, handle *copy) { *copy = comm; return demand(comm == WORLD); }
int MPI_Comm_rank(handle comm, int *rank) { *rank = 0; return demand(comm == WORLD); }
int MPI_Comm_size(handle comm, int *size) { *size = 1; return demand(comm == WORLD); }
int MPI_Test(handle *request, int *done, void *status) { *done = 1; return demand(1); }
int MPI_Abort(handle comm, int code) { _Exit(code); }
int MPI_Isend(void) { return demand(0); }
int MPI_Irecv(void) { return demand(0); }

int MPI_Iallreduce(void *own, void *all, int count, handle type, handle op, handle comm, handle *request) {
    memcpy(all, own, count * sizeof(double));
    return demand(type == DOUBLE && (op == SUM || op == MAX));
}

int MPI_Iallgather(void *own, int count, handle type, void *all, int each, handle same, handle comm, handle *request) {
    memcpy(all, own, count);
    return demand(type == BYTE && same == BYTE);
}

int MPI_Ialltoall(void *own, int count, handle type, void *all, int each, handle same, handle comm, handle *request) {
    return MPI_Iallgather(own, count, type, all, each, same, comm, request);
}

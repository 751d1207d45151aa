/* Holds SIGINT and SIGALRM back until they are let through, or until their grace is over. */

#include <Python.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>

#define GRACE_SECONDS 1
/* A held signal asks again at each tick. Asking at each step of the interpreter would slow it so much
   that the grace runs out, and under a profiler it would make no step at all. */
#define TICK_MICROSECONDS 1000
/* Never sent. Its Python handler is how a held signal gets the attention of the interpreter. */
#define REMINDER SIGURG

static volatile sig_atomic_t is_holding, held_signal, has_passed;
static struct sigaction outer_interrupt, outer_alarm;
static struct itimerval outer_timer;
static struct timespec arrival;
static pthread_t holder;

static double seconds_held(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (now.tv_sec - arrival.tv_sec) + (now.tv_nsec - arrival.tv_nsec) / 1e9;
}

static void both_signals(sigset_t *set) {
    sigemptyset(set);
    sigaddset(set, SIGINT);
    sigaddset(set, SIGALRM);
}

/* Both signals must be blocked. The held one then arrives as they are unblocked. */
static void hand_back(void) {
    if (!is_holding) return;
    is_holding = 0;
    if (held_signal) {
        sigset_t pending;
        int ignored;
        setitimer(ITIMER_REAL, &outer_timer, NULL);
        /* A tick may have come just now. */
        sigpending(&pending);
        if (sigismember(&pending, SIGALRM)) {
            sigemptyset(&pending);
            sigaddset(&pending, SIGALRM);
            sigwait(&pending, &ignored);
        }
    }
    sigaction(SIGINT, &outer_interrupt, NULL);
    sigaction(SIGALRM, &outer_alarm, NULL);
    if (held_signal) {
        has_passed = 1;
        raise(held_signal);
        held_signal = 0;
    }
}

static void on_signal(int number) {
    int outer_errno = errno;
    if (!pthread_equal(pthread_self(), holder)) {
        pthread_kill(holder, number);
    } else if (!held_signal) {
        struct itimerval ticks = {{0, TICK_MICROSECONDS}, {0, TICK_MICROSECONDS}};
        held_signal = number;
        clock_gettime(CLOCK_MONOTONIC, &arrival);
        setitimer(ITIMER_REAL, &ticks, &outer_timer);
        PyErr_SetInterruptEx(REMINDER);
    } else if (seconds_held() < GRACE_SECONDS) {
        PyErr_SetInterruptEx(REMINDER);
    } else {
        hand_back();
    }
    errno = outer_errno;
}

static void hold_signals(void) {
    struct sigaction action;
    sigset_t mask;
    memset(&action, 0, sizeof action);
    action.sa_handler = on_signal;
    both_signals(&action.sa_mask);
    pthread_sigmask(SIG_BLOCK, &action.sa_mask, &mask);
    holder = pthread_self();
    is_holding = 1;
    held_signal = has_passed = 0;
    sigaction(SIGINT, &action, &outer_interrupt);
    sigaction(SIGALRM, &action, &outer_alarm);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
}

static void release_signals(void) {
    sigset_t both, mask;
    if (held_signal) {
        /* A tick that this thread blocks would go to another. */
        struct itimerval stopped = {{0, 0}, {0, 0}};
        setitimer(ITIMER_REAL, &stopped, NULL);
    }
    both_signals(&both);
    pthread_sigmask(SIG_BLOCK, &both, &mask);
    if (!is_holding) {
        /* Maxima puts back the handler that it found, even if that has been replaced since. */
        struct sigaction current;
        sigaction(SIGINT, NULL, &current);
        if (current.sa_handler == on_signal) sigaction(SIGINT, &outer_interrupt, NULL);
    }
    hand_back();
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
}

static int is_half_of_grace_over(void) {
    return seconds_held() > GRACE_SECONDS / 2.0;
}

/* Holds SIGINT and SIGALRM back until they are let through, or until their grace is over. */

#include <Python.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/time.h>

#define GRACE_SECONDS 1
/* Never sent. Its Python handler is how a held signal gets the attention of the interpreter. */
#define REMINDER SIGURG

static volatile sig_atomic_t is_holding, held_signal, has_passed;
static struct sigaction outer_interrupt, outer_alarm;
static struct itimerval outer_timer;
static pthread_t holder;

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
        /* The grace may have ended just now. */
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
        struct itimerval grace = {{0, 0}, {GRACE_SECONDS, 0}};
        held_signal = number;
        setitimer(ITIMER_REAL, &grace, &outer_timer);
        PyErr_SetInterruptEx(REMINDER);
    } else if (number == SIGALRM) {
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
    struct itimerval left;
    getitimer(ITIMER_REAL, &left);
    return left.it_value.tv_sec + left.it_value.tv_usec / 1e6 < GRACE_SECONDS / 2.0;
}

/* SPDX-License-Identifier: MIT */
/*
 * Words that common libraries define as macros. Here each breaks any code that uses it.
 * neighbours-test tries some of the libraries themselves.
 */
#ifndef LFXBUF_TEST_MACROS_H
#define LFXBUF_TEST_MACROS_H

#define CLASH (0 is_a_macro_of_another_library)

/* Qt */
#define slots CLASH
#define signals CLASH
#define emit CLASH
#define foreach CLASH
#define forever CLASH

/* Xlib */
#define None CLASH
#define Status CLASH
#define Bool CLASH
#define Success CLASH
#define Always CLASH
#define True CLASH
#define False CLASH

/* <complex.h>, <sys/sysmacros.h>, <termios.h> and curses */
#define I CLASH
#define major(...) CLASH
#define minor(...) CLASH
#define B0 CLASH
#define timeout(...) CLASH
#define OK CLASH
#define ERR CLASH

/* Test frameworks, game engines, and code that borrows the kernel's habits */
#define check(...) CLASH
#define verify(...) CLASH
#define fail(...) CLASH
#define min(...) CLASH
#define max(...) CLASH
#define likely(...) CLASH
#define unlikely(...) CLASH
#define barrier(...) CLASH
#define noinline CLASH

#endif /* LFXBUF_TEST_MACROS_H */

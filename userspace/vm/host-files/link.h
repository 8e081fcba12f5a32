/* SPDX-License-Identifier: MIT */
/*
 * The link between the two halves of scripts/lfxbuf-vm: relay.c on the host and agent.c in the
 * guest. It is one stream of frames each way, over a virtual serial port.
 */
#ifndef VM_LINK_H
#define VM_LINK_H

#include <err.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <time.h>

/* The exit status when the fault is not the command's, as in userspace/vm/run. */
#define STATUS_VM_FAILED 125

/* Linux allows no longer argument or environment variable. */
#define FRAME_MAX (128 * 1024)

enum frame_type {
	/* From the guest. */
	FRAME_READY,	  /* the agent is listening */
	FRAME_WANT_INPUT, /* it has room for one FRAME_INPUT, so input never holds up a signal */
	FRAME_STDOUT,
	FRAME_STDERR,
	FRAME_EXITED, /* an int, as from waitpid() */

	/* From the host. */
	FRAME_DIRECTORY,
	FRAME_ARGUMENT,
	FRAME_VARIABLE,
	FRAME_GROUPS,	    /* an array of gid_t */
	FRAME_START,	    /* a struct start */
	FRAME_INPUT,	    /* an empty one ends the input */
	FRAME_SIGNAL,	    /* an int */
	FRAME_WINDOW,	    /* a struct winsize */
	FRAME_CLOSE_OUTPUT, /* an int: nobody reads that descriptor any more */
	FRAME_GOODBYE,	    /* all output has arrived, so the guest may power off */
};

struct start {
	uint32_t uid;
	uint32_t gid;
	uint32_t umask;
	bool terminal;	    /* standard input and output are one */
	bool merged_stderr; /* standard error goes where standard output does */
	struct termios modes;
	struct winsize window;
	struct timespec now;
	char hostname[65];
};

struct frame {
	uint32_t type;
	uint32_t len;
	union {
		char data[FRAME_MAX + 1]; /* a zero follows the @len bytes */
		int number;
	};
};

/* These return false if the other end has gone. Any thread may send. */
bool frame_send(int link, enum frame_type type, const void *data, size_t len);
bool frame_receive(int link, struct frame *frame);

/* read() and write() that wait, even on a descriptor that is set not to. */
ssize_t read_some(int fd, void *buf, size_t size);
bool write_all(int fd, const void *data, size_t len);

/* Report errno and exit with STATUS_VM_FAILED. */
#define die(...) err(STATUS_VM_FAILED, __VA_ARGS__)

#endif /* VM_LINK_H */

/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_CALL_H
#define LFXBUF_PYTHON_CALL_H

#include "hold.h"

/* One call of a service, as its client or its server has it. */
struct call {
	PyObject ob_base;
	struct channel *channel;
	struct lfxbuf_call c;
	char *room; /* for this side's message; NULL unless that is yet to go out */
	/* Send the first @len bytes of @room. Returns a count or RAISED. */
	int (*submit)(struct call *self, size_t len);
	PyObject *received; /* the other side's message, as the program gets it; or NULL */
	PyObject *loan;	    /* the Loan of @room while that is open; not a reference */
	bool has_hold;	    /* a Hold refers to the call, for a loan or a borrowed response */

	/* call_server.c */
	struct hold *request; /* if that is read in place, until the reply */

	/* call_client.c */
	LIST_ENTRY(call) link; /* while @in_flight */
	uint64_t thread;       /* that began it */
	bool in_flight;	       /* from lfxbuf_call_begin() to lfxbuf_call_end() */
	bool ending;	       /* it is in flight only until its Hold goes */
	bool awaited;	       /* a thread waits for it, and uses @c without the GIL */
	bool may_have_run;
	int outcome; /* as from lfxbuf_call_wait(), or -ECANCELED */
	struct lfxbuf_call_error error;
};

struct call *call_new(PyTypeObject *class, PyObject *channel, unsigned int role);
void call_free(struct call *self);
int call_check_unsent(const struct call *self);
int call_submit_value(struct call *self, PyObject *value);
PyObject *call_copy(const struct call *self, const void *data, size_t len);

void call_attach(struct call *self, struct hold *hold, bool is_loan, const void *data, size_t len);
void call_detach(struct call *self);
int call_lend(struct call *self, PyObject *loan, struct hold *hold, size_t len);
int call_raise_room_in_use(void);

#endif /* LFXBUF_PYTHON_CALL_H */

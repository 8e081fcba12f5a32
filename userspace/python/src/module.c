// SPDX-License-Identifier: MIT
/* The module lfxbuf._core: its classes, functions and constants. core.h has the rules. */
#include "borrow.h"
#include "call_client.h"
#include "call_server.h"
#include "errors.h"
#include "loan.h"
#include "message_whole.h"
#include "monitor.h"
#include "open.h"

#define CONSTANT(name) { #name, LFXBUF_##name }

static const struct {
	const char *name;
	long value;
} constants[] = {
	CONSTANT(XBUF),	   CONSTANT(RING),	CONSTANT(QUEUE),       CONSTANT(STACK),
	CONSTANT(HISTORY), CONSTANT(TOPIC),	CONSTANT(WAKE_SIGNAL), CONSTANT(WAKE_TICK),
	CONSTANT(READ),	   CONSTANT(TAKE),	CONSTANT(WRITE),       CONSTANT(CREATE),
	CONSTANT(EXCL),	   CONSTANT(BORROW),	CONSTANT(NEWEST),      CONSTANT(NO_HANGUP),
	CONSTANT(FIXED),   CONSTANT(OVERWRITE), CONSTANT(PERSISTENT),  CONSTANT(GROUP),
	CONSTANT(MAPPED),  CONSTANT(LOSSLESS),	CONSTANT(UNTIMED),     CONSTANT(SOLE_WRITER),
	CONSTANT(SERVICE), CONSTANT(CLIENT),	CONSTANT(SERVER),      CONSTANT(ONLY_NEW),
};

static PyTypeObject *const classes[] = {
	&borrow_type,  &channel_type, &hold_type,	 &layout_type,	    &loan_type,
	&message_type, &scalar_type,  &client_call_type, &server_call_type,
};

static PyMethodDef functions[] = {
	METHOD("remove", remove_name, METH_O,
	       "remove($module, name, /)\n--\n\n"
	       "Free a channel's name. Those who have the channel open carry on."),
	METHOD("read_definition", read_definition, METH_O,
	       "read_definition($module, path, /)\n--\n\n"
	       "Return the whole definition of the type in a .msg file."),
	METHOD("message_from_bytes", message_from_bytes, METH_VARARGS,
	       "message_from_bytes($module, type, data, /)\n--\n\nMake a Message, for pickle."),
	METHOD("accept_call", accept_call, METH_VARARGS, NULL),
	METHOD("begin_call", begin_call, METH_VARARGS, NULL),
	METHOD("make_call", make_call, METH_VARARGS, NULL),
	METHOD("collect_calls", collect_calls, METH_VARARGS, NULL),
	METHOD("list_channels", list_channels, METH_NOARGS, NULL),
	METHOD("monitor_open", monitor_open, METH_NOARGS, NULL),
	METHOD("monitor_read", monitor_read, METH_O, NULL),
	{ 0 },
};

static PyModuleDef definition = {
	.m_base = PyModuleDef_HEAD_INIT,
	.m_name = "lfxbuf._core",
	.m_doc = "The part of lfxbuf that is written in C, with the C library built in.",
	.m_size = -1,
	.m_methods = functions,
};

static int populate(PyObject *module)
{
	const PyVarObject head[] = { PyVarObject_HEAD_INIT(NULL, 0) };

	for (size_t i = 0; i < Py_ARRAY_LENGTH(classes); i++) {
		/* Set here once, since no formatter can lay out that macro in an initializer. */
		if (!Py_TYPE(classes[i]))
			classes[i]->ob_base = head[0];
		if (PyType_Ready(classes[i]))
			return -1;
	}
	if (PyModule_AddType(module, &borrow_type) || PyModule_AddType(module, &channel_type) ||
	    PyModule_AddType(module, &loan_type) || PyModule_AddType(module, &message_type) ||
	    PyModule_AddType(module, &client_call_type) ||
	    PyModule_AddType(module, &server_call_type))
		return -1;
	for (size_t i = 0; i < Py_ARRAY_LENGTH(constants); i++) {
		if (PyModule_AddIntConstant(module, constants[i].name, constants[i].value))
			return -1;
	}
	return PyModule_AddStringConstant(module, "VERSION", lfxbuf_version());
}

PyMODINIT_FUNC PyInit__core(void);

PyMODINIT_FUNC PyInit__core(void)
{
	PyObject *module;

	if (!errors_import())
		return NULL;
	module = PyModule_Create(&definition);
	if (module && populate(module))
		Py_CLEAR(module);
	return module;
}

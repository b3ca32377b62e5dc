/* Holds Python as webots_ros2_driver does: its own handler for SIGINT first, then steps until that is called.
   The three arguments are Python code: to start, to step and to stop. */
#include <Python.h>
#include <signal.h>

static volatile sig_atomic_t interrupted = 0;

static void note_interrupt(int number) { interrupted = number; }

int main(int count, char **arguments) {
  if (count != 4) return 2;
  signal(SIGINT, note_interrupt);
  Py_Initialize();
  if (PyRun_SimpleString(arguments[1])) return 1;
  while (!interrupted)
    if (PyRun_SimpleString(arguments[2])) return 1;
  return PyRun_SimpleString(arguments[3]) || Py_FinalizeEx();
}

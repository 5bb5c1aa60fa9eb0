// SPDX-License-Identifier: GPL-2.0-or-later

// Lets other Python threads and signal handlers run during a search.

#ifndef KERNEL_GIL_H
#define KERNEL_GIL_H

#include <nanobind/nanobind.h>
#include <unistd.h>
#include <utility>

namespace kernel
{

/// Releases Python's global lock while it lives. Unlike nanobind's, it is safe in a daemon thread.
class WithoutGil
{
  public:
    WithoutGil()
    {
        Release();
    }

    WithoutGil(const WithoutGil&) = delete;

    ~WithoutGil()
    {
        if (s_released)
        {
            Acquire();
        }
    }

    /// Runs the signal handlers and throws what they raise, so that Ctrl-C ends a search.
    static void CheckSignals()
    {
        if (s_released)
        {
            Acquire();
            if (PyErr_CheckSignals())
            {
                throw nanobind::python_error();
            }
            Release();
        }
    }

  private:
    static void Release()
    {
        s_released = PyEval_SaveThread();
    }

    static void Acquire()
    {
        try
        {
            PyEval_RestoreThread(std::exchange(s_released, nullptr));
        }
        catch (...)
        {
            // Python is exiting, and ends this thread by unwinding its stack, which would abort the
            // process. So the thread waits for the end, as Python 3.14 makes it do anyway.
            while (true)
            {
                pause();
            }
        }
    }

    static inline thread_local PyThreadState* s_released = nullptr;
};

} // namespace kernel

#endif

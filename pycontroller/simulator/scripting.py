"""For scripts that start with `from ns import ns` and build their own network."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from pycontroller.problem import Controller, InputError, Weights
from pycontroller.simulator import native
from pycontroller.simulator.bridge import FrameReader, adapt, check_controller
from pycontroller.simulator.inputs import Scenario

# C++ holds plain pointers to the Python objects below, so they are kept alive here.
_attached: list[tuple[Any, Any]] = []
_sinks: list[Any] = []

# A sink is a class with a virtual method, since cppyy's wrappers for function pointers fail at
# random. A trace source names the typedef of its signature, which gives the method's arguments.
_GLUE = """
namespace ns3::d2d::python {
template <typename Signature> struct Sink;
template <typename... Args> struct Sink<void (*)(Args...)> {
    virtual ~Sink() = default;
    virtual void Call(Args... args) = 0;
    void Connect(Object& object, const std::string& name) {
        object.TraceConnectWithoutContext(name, MakeCallback(&Sink::Call, this));
    }
};
std::string FindSignature(Object& object, const std::string& name) {
    TypeId::TraceSourceInformation info;
    const TypeId type = object.GetInstanceTypeId();
    const bool found = type.GetGroupName() == "D2d" && type.LookupTraceSourceByName(name, &info);
    return found ? info.callback : "";
}
}
"""


@functools.cache
def load_module() -> None:
    """Add `ns.D2dHelper` and the namespace `ns.d2d` to ns-3's Python bindings."""
    cppyy = native.load()
    cppyy.include("ns3/d2d-module.h")
    cppyy.cppdef(_GLUE)


def attach_controller(
    enb: Any,
    controller: Controller,
    *,
    sinr_db: float = 6.0,
    beta: float = 1.5,
    rb_floor: str = "demand",
    weights: Weights | None = None,
    enforce_sinr: bool = True,
) -> None:
    """Let `controller` decide for `enb`, which comes from `D2dHelper.GetEnb()`.

    The keywords mean what the scenario settings of the same names do. Each decision is checked, and
    an exception leaves through `Simulator.Run()`.
    """
    load_module()
    check_controller(controller, "an eNB")
    terms = Scenario().replace(sinr_db=sinr_db, beta=beta, rb_floor=rb_floor)
    reader = FrameReader(terms.sinr_db, terms.beta, terms.rb_floor, weights or Weights())
    adapter = adapt(controller, reader, enforce_sinr)
    enb.SetController(adapter)
    # An eNB lets go of its controller in Simulator.Destroy().
    _attached[:] = [pair for pair in _attached if pair[0].GetController()]
    _attached.append((native.load().gbl.ns3.Ptr["ns3::d2d::Enb"](enb), adapter))


def connect_trace(source: Any, name: str, sink: Callable[..., object]) -> None:
    """Call `sink` with the arguments of the trace source `name` of one of the module's objects.

    The arguments are C++ objects, valid during the call only.
    """
    load_module()
    target = source.__deref__()
    signature = str(native.load().gbl.ns3.d2d.python.FindSignature(target, name))
    if not signature:
        kind = target.GetInstanceTypeId().GetName()
        raise InputError(f"{kind} has no sidelink trace source {name!r}")
    adapter = _sink_class(signature)()
    adapter.sink = sink
    adapter.Connect(target, name)
    _sinks.append(adapter)


@functools.cache
def _sink_class(signature: str) -> Any:
    cppyy, name = native.load(), signature.replace("::", "_")
    cppyy.cppdef(f"namespace ns3::d2d::python {{ struct {name} : Sink<{signature}> {{}}; }}")

    class Adapter(getattr(cppyy.gbl.ns3.d2d.python, name)):  # type: ignore[misc]
        def Call(self, *args: object) -> None:
            self.sink(*args)

    return Adapter

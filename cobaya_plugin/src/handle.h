// Owners of the C API's handles.
#pragma once

#include <mmc.h>

#include <memory>

#include "cobaya_plugin/src/call.h"

namespace mmc::python {

template <class T, void (*Free)(T*)>
class Handle {
 public:
  // Takes the handle that `create` writes, even if an exception is then raised.
  template <class Create>
  static Handle make(const Create& create) {
    Handle handle;
    call_released([&] {
      T* created = nullptr;
      const int status = create(&created);
      handle.pointer_.reset(created);
      return status;
    });
    return handle;
  }
  void reset(T* pointer) { pointer_.reset(pointer); }
  T* get() const { return pointer_.get(); }

 private:
  std::unique_ptr<T, void (*)(T*)> pointer_{nullptr, Free};
};

// Python never changes a Model that it can see, only a new copy, so threads need no lock.
using Model = Handle<mmc_model, mmc_model_free>;
using Solution = Handle<mmc_solution, mmc_solution_free>;
using Frame = Handle<mmc_frame, mmc_frame_free>;

}  // namespace mmc::python

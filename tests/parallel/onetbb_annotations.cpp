// Tells ThreadSanitizer what the system's oneTBB, which is not instrumented, promises: that spawning a task comes
// before running it, and that its end comes before the end of a wait. The linker's --wrap sends oneTBB's entry points
// here.
#include <oneapi/tbb/task_group.h>
#include <sanitizer/tsan_interface.h>

#include <cstdlib>

// CMakeLists.txt reads these names.
#define ONETBB_SPAWN "_ZN3tbb6detail2r15spawnERNS0_2d14taskERNS2_18task_group_contextE"
#define ONETBB_WAIT "_ZN3tbb6detail2r14waitERNS0_2d112wait_contextERNS2_18task_group_contextE"
#define ONETBB_ALLOCATE "_ZN3tbb6detail2r18allocateERPNS0_2d117small_object_poolEm"
#define ONETBB_DEALLOCATE "_ZN3tbb6detail2r110deallocateERNS0_2d117small_object_poolEPvmRKNS2_14execution_dataE"

namespace onetbb_annotations {

using namespace tbb::detail::d1;

void real_spawn(task&, task_group_context&) asm("__real_" ONETBB_SPAWN);
void real_wait(wait_context&, task_group_context&) asm("__real_" ONETBB_WAIT);
void spawn(task&, task_group_context&) asm("__wrap_" ONETBB_SPAWN);
void wait(wait_context&, task_group_context&) asm("__wrap_" ONETBB_WAIT);
void* allocate(small_object_pool*&, size_t) asm("__wrap_" ONETBB_ALLOCATE);
void deallocate(small_object_pool&, void*, size_t, const execution_data&) asm("__wrap_" ONETBB_DEALLOCATE);

class Handover final : public task {
 public:
  explicit Handover(task& inner) : inner_(inner) { __tsan_release(this); }

  task* execute(execution_data& data) override { return take().execute(data); }
  task* cancel(execution_data& data) override { return take().cancel(data); }

 private:
  task& take() {
    __tsan_acquire(this);
    task& inner = inner_;
    delete this;
    return inner;
  }

  task& inner_;
};

void spawn(task& inner, task_group_context& context) { real_spawn(*new Handover(inner), context); }

// A task lowers the count in instrumented code as it ends, but oneTBB reads it in its own.
void wait(wait_context& count, task_group_context& context) {
  real_wait(count, context);
  count.reserve(0);
}

// oneTBB's pools would pass memory from thread to thread unseen.
void* allocate(small_object_pool*& pool, size_t size) {
  static struct : small_object_pool {
  } unused;
  pool = &unused;
  return std::aligned_alloc(alignof(task), size);
}

void deallocate(small_object_pool& /*pool*/, void* memory, size_t /*size*/, const execution_data& /*data*/) {
  std::free(memory);
}

}  // namespace onetbb_annotations

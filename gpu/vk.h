// A binding to just the calls in calls.h. The loader is opened at run time, so
// a machine without Vulkan can still run the commands that do not draw.
#ifndef CITYLOD_VK_H
#define CITYLOD_VK_H

#define VK_NO_PROTOTYPES
// Handles are integers, which Go's collector will not mistake for pointers.
#define VK_USE_64_BIT_PTR_DEFINES 0
#include <stdlib.h>
#include <vulkan/vulkan_core.h>

typedef const VkAllocationCallbacks* Allocator;

#define CALL1(R, name, A) CALL(R, name, (A a), (a))
#define CALL2(R, name, A, B) CALL(R, name, (A a, B b), (a, b))
#define CALL3(R, name, A, B, C) CALL(R, name, (A a, B b, C c), (a, b, c))
#define CALL4(R, name, A, B, C, D) CALL(R, name, (A a, B b, C c, D d), (a, b, c, d))
#define CALL5(R, name, A, B, C, D, E) CALL(R, name, (A a, B b, C c, D d, E e), (a, b, c, d, e))
#define CALL6(R, name, A, B, C, D, E, F) CALL(R, name, (A a, B b, C c, D d, E e, F f), (a, b, c, d, e, f))
#define CALL8(R, name, A, B, C, D, E, F, G, H) CALL(R, name, (A a, B b, C c, D d, E e, F f, G g, H h), (a, b, c, d, e, f, g, h))
#define CALL10(R, name, A, B, C, D, E, F, G, H, I, J) CALL(R, name, (A a, B b, C c, D d, E e, F f, G g, H h, I i, J j), (a, b, c, d, e, f, g, h, i, j))

#define CALL(R, name, parameters, arguments) \
  extern PFN_##name citylod_##name;          \
  static inline R name parameters { return citylod_##name arguments; }
#include "calls.h"
#undef CALL

// Opens the loader. Returns NULL, or what is missing.
const char* citylodLoadVulkan(void);

// The loader does not export extensions; their addresses are looked up.
static inline void drawMeshTasks(PFN_vkVoidFunction f, VkCommandBuffer commands, uint32_t groups) {
  ((PFN_vkCmdDrawMeshTasksEXT)f)(commands, groups, 1, 1);
}

static inline void destroyMessenger(VkInstance instance, VkDebugUtilsMessengerEXT messenger) {
  ((PFN_vkDestroyDebugUtilsMessengerEXT)vkGetInstanceProcAddr(instance, "vkDestroyDebugUtilsMessengerEXT"))(instance, messenger, NULL);
}

// Creates a messenger that hands warnings and errors to the Go value behind handle.
VkResult citylodListen(VkInstance instance, uintptr_t handle, VkDebugUtilsMessengerEXT* out);

#endif

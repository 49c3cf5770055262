// A C interface to Draco's mesh decoder.
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// Returns NULL if the data is not a mesh.
void *citylod_draco_decode(const char *data, size_t size, uint32_t *points, uint32_t *faces);
void citylod_draco_free(void *mesh);
void citylod_draco_indices(void *mesh, uint32_t *out);
// Returns the number of components of an attribute, or 0 if there is none with this id.
int citylod_draco_width(void *mesh, uint32_t id);
// Returns 0 if a point has no value.
int citylod_draco_values(void *mesh, uint32_t id, double *out);

#ifdef __cplusplus
}
#endif

//go:build cgo

#include "shim.h"

#include <draco/compression/decode.h>

#include <exception>

void *citylod_draco_decode(const char *data, size_t size, uint32_t *points, uint32_t *faces) {
  try {
    draco::DecoderBuffer buffer;
    buffer.Init(data, size);
    auto result = draco::Decoder().DecodeMeshFromBuffer(&buffer);
    if (!result.ok()) return nullptr;
    draco::Mesh *mesh = std::move(result).value().release();
    *points = mesh->num_points();
    *faces = mesh->num_faces();
    return mesh;
  } catch (const std::exception &) {
    return nullptr;
  }
}

void citylod_draco_free(void *mesh) { delete static_cast<draco::Mesh *>(mesh); }

void citylod_draco_indices(void *handle, uint32_t *out) {
  const auto *mesh = static_cast<draco::Mesh *>(handle);
  for (draco::FaceIndex f(0); f < mesh->num_faces(); ++f) {
    for (const auto corner : mesh->face(f)) *out++ = corner.value();
  }
}

int citylod_draco_width(void *handle, uint32_t id) {
  const auto *attribute = static_cast<draco::Mesh *>(handle)->GetAttributeByUniqueId(id);
  return attribute ? attribute->num_components() : 0;
}

int citylod_draco_values(void *handle, uint32_t id, double *out) {
  auto *mesh = static_cast<draco::Mesh *>(handle);
  auto *attribute = mesh->attribute(mesh->GetAttributeIdByUniqueId(id));
  attribute->set_normalized(false);
  if (!attribute->is_mapping_identity() && attribute->indices_map_size() < mesh->num_points()) return 0;
  for (draco::PointIndex p(0); p < mesh->num_points(); ++p, out += attribute->num_components()) {
    const auto value = attribute->mapped_index(p);
    if (value.value() >= attribute->size() || !attribute->ConvertValue<double>(value, out)) return 0;
  }
  return 1;
}

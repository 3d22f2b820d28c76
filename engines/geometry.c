#include "engines/engine.h"

Geometry geometry_round(size_t block_size, size_t memory_size) {
    size_t block = MIN_BLOCK_SIZE;
    while (block < block_size) {
        block *= 2;
    }
    return (Geometry){block, (memory_size + block - 1) & ~(block - 1)};
}

const char *geometry_adjust(const Engine *engine, Geometry *geometry) {
    return engine->adjust == NULL ? NULL : engine->adjust(geometry);
}

bool geometry_resize(const Engine *engine, Geometry *geometry, size_t memory_size) {
    Geometry resized = geometry_round(geometry->block_size, memory_size);
    if (memory_size > SIZE_MAX / 4 || geometry_adjust(engine, &resized) != NULL) {
        return false;
    }
    *geometry = resized;
    return true;
}

Geometry geometry_for(const Engine *engine, Geometry geometry) {
    geometry_adjust(engine, &geometry);
    return geometry;
}

// The colour for no value and a palette; the highlighted features, sorted; then
// each instance's dress. Method arrange in sheet.go writes them.
layout(set = 0, binding = 8, std430) readonly buffer Extras { uint extras[]; };

// The words of a dress. Each input has two: the place of its first value, and
// stride | components << 8 | per corner << 16, which is zero without an array.
const uint DRESS_FIRSTS = 0, DRESS_PAINTS = 1, DRESS_TILE = 2, DRESS_ERROR = 3, DRESS_INPUTS = 4;

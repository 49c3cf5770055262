// What a task workgroup hands to its mesh workgroups.
struct Payload {
  uint instance;
  uint headers[64];
};
taskPayloadSharedEXT Payload payload;

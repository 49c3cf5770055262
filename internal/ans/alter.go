package ans

// Altered returns a well-formed stream in which the value at an index, counted through all the queues and around
// again, is replaced by as much of another as fits. It returns a malformed stream, or one without values, as it is.
//
// It is for fuzzing a format. Nearly any change to the bytes of the queues is refused by [Coder.Read], and so never
// reaches the code that uses their values.
func (s *Scheme) Altered(stream []byte, index, value uint32) []byte {
	const maxValues = 1 << 20
	var reader, writer Coder
	if reader.Read(s, stream, maxValues) != nil || len(reader.values) == 0 {
		return stream
	}
	index %= uint32(len(reader.values))
	writer.Write(s)
	for q := range s.queues {
		from, to := reader.next[q], reader.ends[q]
		if from <= index && index < to {
			reader.values[index] = value & lowBits(s.queues[q].alphabet.bits)
		}
		writer.written[q] = reader.values[from:to]
	}
	rawBits := stream[reader.raw.position/8:]
	return append(writer.Finish(nil), rawBits...)
}

package consent

// These are bytes, rounded well up. BenchmarkAnswersAtTheLimits compares the sum with the heap.
const (
	recordWeight = 4096
	eventWeight  = 1536 // with its step and its finding
	periodWeight = 640  // with its reason
	doubtWeight  = 128
	detailWeight = 64
)

// Weight is an upper estimate of the bytes that the record holds.
func (r *Record) Weight() int {
	bytes := recordWeight + r.Root.Weight() + r.quoted.Weight() + len(r.recorded)*periodWeight
	for _, f := range r.doubts.fields {
		bytes += doubtWeight + 2*len(f.path)
	}
	for i := range r.Events {
		e := &r.Events[i]
		// An event may hold copies of its texts: as a label, or under another key.
		bytes += eventWeight + 4*len(e.Name)
		for _, v := range e.Details {
			bytes += detailWeight + 2*len(v.Unmasked())
		}
	}
	return bytes
}

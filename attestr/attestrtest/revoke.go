package attestrtest

import (
	"encoding/json"
	"fmt"
	"time"
)

// revoked returns the record as it stands once a queued revocation has run.
func revoked(record []byte, at time.Time) []byte {
	var fields map[string]json.RawMessage
	var events []json.RawMessage
	_ = json.Unmarshal(record, &fields)              // Put made sure that it is an object
	_ = json.Unmarshal(fields["lifecycle"], &events) // anything but a list is replaced

	events = append(events, fmt.Appendf(nil, `{"event":"REVOKED","timestamp":%d}`, at.UnixMilli()))
	fields["lifecycle"], _ = json.Marshal(events)
	fields["status"] = []byte(`"REVOKED"`)
	fields["updated"] = fmt.Append(nil, at.UnixMilli())
	changed, _ := json.Marshal(fields)
	return changed
}

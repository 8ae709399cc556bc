package lookup

import "sync"

// Memo keeps text that is worked out from one answer alone, such as parts of its
// page. It leaves memory together with the answer. The zero value is ready.
type Memo struct{ texts sync.Map }

// Text returns what is kept under a name, or else makes and keeps it.
func (m *Memo) Text(name string, produce func() (string, error)) (string, error) {
	if kept, ok := m.texts.Load(name); ok {
		return kept.(string), nil
	}
	text, err := produce()
	if err == nil {
		m.texts.Store(name, text)
	}
	return text, err
}

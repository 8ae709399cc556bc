package pasted_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func sample(t *testing.T, name string) *consent.Record {
	t.Helper()
	rules, err := consent.NewRules(time.UTC, "")
	if err != nil {
		t.Fatal(err)
	}
	record, err := rules.Read(samples.File(t, "records/"+name+".json"))
	if err != nil {
		t.Fatal(err)
	}
	return record
}

func finds(text string, record *consent.Record) bool {
	q := pasted.ReadQuery(text)
	terms := record.Terms()
	known := slices.Concat(terms.Names, terms.Customer, terms.Mentions)
	matches := func(term pasted.Term) bool {
		return slices.Contains(known, term) || term.Kind == pasted.ByID && strings.EqualFold(term.Text, record.ID)
	}
	return slices.Equal(q.IDs, []string{record.ID}) || slices.ContainsFunc(q.Terms, matches)
}

func TestEveryPastedSampleFindsItsConsent(t *testing.T) {
	t.Parallel()
	var entries []struct{ What, Text string }
	if err := json.Unmarshal(samples.File(t, "pasted.json"), &entries); err != nil || len(entries) == 0 {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if !finds(entry.Text, sample(t, "withdrawn-at-night")) || finds(entry.Text, sample(t, "withdrawn")) {
			t.Errorf("%s: %+v", entry.What, pasted.ReadQuery(entry.Text))
		}
	}
}

func TestOtherWaysToQuoteAConsent(t *testing.T) {
	t.Parallel()
	record := sample(t, "active")
	for _, text := range []string{
		"consentIdCX3aActive_0000001", "Consent IDCX3aActive_0000001Status", "_CX3aActive_0000001_", `CX3aActive\_0000001`, "CX3aActive_0000001—please", "?next=%2Fconsents%2FCX3aActive_0000001",
		"ＣＸ3aActive_0000001", "CX3aActive_\r\n0000001", "\u202aCX3aAct\u00adive_0000001\u202c", "सहमतिCX3aActive_0000001है",
		"cx3aactive_0000001", "44172091835501", "number is 4417 - 209183 - 5501, thanks", "app 209183", "ref: app-209183.",
		"9000004321", "+91-90000-04321", "09000004321", "call 0091 9000004321", "<Sample.Customer@EXAMPLE.com>",
	} {
		if !finds(text, record) {
			t.Errorf("%q: %+v", text, pasted.ReadQuery(text))
		}
	}
}

func TestAPhoneWith91InFrontFindsItsConsent(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"9000040077", "919000040077", "+91 90000 40077"} {
		if !finds(text, sample(t, "numbers-and-names")) {
			t.Errorf("%q: %+v", text, pasted.ReadQuery(text))
		}
	}
}

func TestPartOfALongerWordIsNoID(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"CX3aActive_00000012", "ACX3aActive_0000001", "CX3aActive_0000001-2", "CX3aActive_000001", "q7ZxCX3aActive_0000001", "CX3aActive_0000001ab"} {
		if q := pasted.ReadQuery(text); q.IDs != nil || q.Word != text {
			t.Errorf("%q: %+v", text, q)
		}
	}
}

func TestTheEndOfALongTicketIsRead(t *testing.T) {
	t.Parallel()
	record := sample(t, "active")
	for _, filler := range []string{"order ORD-%d and ", "%d ", "+4420%d, ", "x%d@example.org ", "%d-", "CX%d"} {
		var ticket strings.Builder
		for n := 7000000000; ticket.Len() < pasted.MaxText-100; n++ {
			fmt.Fprintf(&ticket, filler, n)
		}
		for _, end := range []string{samples.Active, "90000 04321", "sample.customer@example.com"} {
			if !finds(ticket.String()+" from "+end, record) {
				t.Errorf("%s is not found after many of %q", end, filler)
			}
		}
	}
}

func TestATicketGivesEachIDOnce(t *testing.T) {
	t.Parallel()
	ids := []string{samples.AtNight, samples.Active}
	if got := pasted.ReadQuery(strings.Join(slices.Repeat(ids, 2), ",\n")).IDs; !slices.Equal(got, ids) {
		t.Errorf("got %q", got)
	}
}

func TestNumbersAndPersonalValuesAreNeverOfferedToAttestr(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"4417-209185-5503", "44172091855503", "9000004321", "2220000031", "90000-04321", "a@example.com", "ABCDE1234F", "two words", ""} {
		if word := pasted.ReadQuery(text).Word; word != "" {
			t.Errorf("%q offers %q", text, word)
		}
	}
}

func FuzzReadQuery(f *testing.F) {
	for _, seed := range []string{`"` + samples.AtNight + `".`, "+91 90000 04321 a@example.com", "4417–209185–5503 %2F 2001:db8::1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		q := pasted.ReadQuery(text)
		for _, id := range q.IDs {
			if !pasted.IsID(id) {
				t.Errorf("%q is no ID", id)
			}
		}
		if q.Word != "" && personal.Reference.Mask(q.Word) != q.Word {
			t.Errorf("offers the personal value %q", q.Word)
		}
		for _, rule := range []personal.Rule{personal.Typed, personal.Recorded, personal.Reference} {
			if masked := rule.Mask(text); !utf8.ValidString(masked) {
				t.Errorf("masking gave %q", masked)
			}
		}
		if number, ok := pasted.ReadPhone(text); ok && len(q.IDs) == 0 && len(q.Terms) == 0 {
			t.Errorf("the phone %s is not looked for", number)
		}
		if got := personal.Mask(text); utf8.ValidString(text) && !utf8.ValidString(got) {
			t.Errorf("masking gave %q", got)
		}
	})
}

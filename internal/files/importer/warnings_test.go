package importer_test

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const everyColumn = "id,customer,phone,email,reference,notice"

func TestANewCustomerIDDropsTheOldValuesWhoseCellsAreEmpty(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	p.Import(everyColumn,
		one+",C-1,9000011111,one@example.com,LOAN-1,notice-v7", two+",C-2,9000022222,,,", three+",,9000033333,,,", samples.ID(4)+",C-4,9000044444,,,")
	p.Advance(time.Second)
	p.Import(everyColumn, one+",C-9,,N/A,,", two+",C-2,,,,", three+",C-3,,,,", samples.ID(4)+",,,,,").
		Out.Has("Changed: 2. Unchanged: 2.").Lacks("earlier customer", "without a customer ID")

	c := p.SignIn("agent")
	for text, want := range map[string][]string{
		"9000011111": nil, "one@example.com": nil, "LOAN-1": nil, "C-1": nil, "C-9": {one},
		"9000022222": {two}, "9000033333": {three}, "9000044444": {samples.ID(4)},
	} {
		portaltest.Equal(t, text, found(c, text), want)
	}
	c.Get("/consents/" + one).Says("notice-v7")
}

func TestANewCustomerIDKeepsAndReportsTheValuesThatHaveNoColumn(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Import(everyColumn, one+",C-1,9000011111,one@example.com,,", two+",C-2,9000022222,,,")
	p.Advance(time.Second)
	done := p.Import("id,customer,phone", one+",C-8,", two+",C-9,")
	done.Out.Has("Changed: 2.", "kept the earlier customer's phone, email or reference: 1.")
	done.Err.Has("Row 2: The customer ID changed.").Lacks("Row 3")

	c := p.SignIn("agent")
	portaltest.Equal(t, "by the email", found(c, "one@example.com"), []string{one})
	portaltest.Equal(t, "by the phones", found(c, "9000011111, 9000022222"), nil)
}

func TestAnOlderImportGivesNothingToANewerCustomer(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	older := c.UploadTo("/imports", "old.csv", []byte("id,customer,phone\n"+one+",C-1,9000011111")).Is(http.StatusOK)
	p.Advance(time.Second)
	p.Import("id,customer", one+",C-2")
	finish(t, c, "upload", older.Attr("[name=upload]", "value"), "customer", "B", "phone", "C").Says("after the import began: 1.")
	portaltest.Equal(t, "by the earlier customer's phone", found(c, "9000011111"), nil)
	portaltest.Equal(t, "by the newer ID", found(c, "C-2"), []string{one})
}

func TestNoMistypedMobileIsTakenInSilence(t *testing.T) {
	t.Parallel()
	const rows = 300
	file := []byte("id,phone\n")
	var want []string
	for i := range rows {
		mobile, at := strconv.Itoa(6_200_000_000+i*12_345_677), i%10
		file = fmt.Appendf(file, "%s,%s\n", samples.ID(i), mobile[:at+1]+mobile[at:])
		want = append(want, strconv.Itoa(i+2))
	}
	file = fmt.Appendf(file, "%s,+971500000133 / 00971500000134 / 919000011111\n", samples.ID(rows))

	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	upload := c.UploadTo("/imports", "export.csv", file).Is(http.StatusOK).Attr("[name=upload]", "value")
	report := finish(t, c, "upload", upload, "phone", "B").
		Says("Rows with a phone whose country code was guessed", "Rows without a customer ID: 301.")
	notes := c.Get(report.Path() + "/notes.csv")
	portaltest.Equal(t, "the rows with a note", notes.Column("row"), want)
	portaltest.TextOf(t, strings.Join(notes.Column("cause"), " ")).Has("country code +7", "is not a phone number")
}

func TestASearchTriesBothReadingsOfAPhone(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Import("id,phone", one+",+65 9123 4567", two+",080 6789 1234 ext 101")
	c := p.SignIn("agent")
	portaltest.Equal(t, "the one abroad", found(c, "6591234567"), []string{one})
	portaltest.Equal(t, "an office line", found(c, "080 6789 1234"), []string{two})

	p.Import("id,phone", three+",0659 1234567")
	portaltest.Equal(t, "both", found(c, "6591234567"), []string{one, three})
	portaltest.Equal(t, "with its plus", found(c, "+65 9123 4567"), []string{one})
}

func TestAKnownIDIsFoundThoughAWordFollowsItAtOnce(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	p.Import("id", one, two)
	c := p.SignIn("agent")
	for _, ticket := range []string{"$please", "ID-$-please", "see $_and call 9000011111", "CX-$ASAP", "ref9$is wrong", "$–please"} {
		c.Post("/search", "q", strings.ReplaceAll(ticket, "$", one)).At("/consents/" + one).Lacks("letter case")
	}
	portaltest.Equal(t, "beside a plain ID", found(c, two+" and "+one+"please"), []string{one, two})
	portaltest.Equal(t, "an unknown ID", found(c, three+"please"), nil)
	portaltest.Equal(t, "with a digit more", found(c, one+"2"), nil)
}

package desk_test

import (
	"archive/zip"
	"io/fs"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// packText returns all the files of a customer's evidence pack as one text.
func packText(t *testing.T, c *portaltest.Client, id string) portaltest.Text {
	t.Helper()
	pack := c.Post(customerOf(id)+"/evidence", "reason", "For a court").Is(http.StatusOK).String()
	archive, err := zip.NewReader(strings.NewReader(pack), int64(len(pack)))
	portaltest.Must(t, err)
	var all strings.Builder
	for _, file := range archive.File {
		data, err := fs.ReadFile(archive, file.Name)
		portaltest.Must(t, err)
		all.Write(data)
	}
	return portaltest.TextOf(t, all.String())
}

func unlink(t *testing.T, api *portaltest.Client, id string) {
	t.Helper()
	page, err := api.Send(http.MethodDelete, "/api/v1/consents/"+id+"/customer", "", nil)
	portaltest.Must(t, err)
	page.Is(http.StatusNoContent)
}

func TestWhoseARequestIsAsItsConsentChangesHands(t *testing.T) {
	t.Parallel()
	const a, b, phone, otherPhone = `{"customer":"A-1"}`, `{"customer":"B-2"}`, `{"phone":"9000011111"}`, `{"phone":"9000022222"}`
	const phoneAndA, phoneAndB = `{"phone":"9000011111","customer":"A-1"}`, `{"phone":"9000011111","customer":"B-2"}`
	for name, tc := range map[string]struct {
		steps  []string // the request is taken after the first
		theirs bool
	}{
		"another ID":                         {[]string{a, b}, false},
		"unlinked, then another ID":          {[]string{a, "unlink", b}, false},
		"erased, then another ID":            {[]string{a, "erase", b}, false},
		"another phone":                      {[]string{phone, otherPhone}, false},
		"erased, then another phone":         {[]string{phone, "erase", otherPhone}, false},
		"a first ID, then a relative's":      {[]string{phone, phoneAndA, phoneAndB}, false},
		"a first link, then another":         {[]string{"", a, b}, false},
		"a first link":                       {[]string{"", a}, true},
		"a first ID":                         {[]string{phone, phoneAndA}, true},
		"a first ID, and then a new phone":   {[]string{phone, phoneAndA, `{"phone":"9000022222","customer":"A-1"}`}, true},
		"there and back":                     {[]string{a, b, a}, true},
		"there and back by phone":            {[]string{phone, otherPhone, phone}, true},
		"erased, then the same ID":           {[]string{a, "erase", a}, true},
		"a new key, and then there and back": {[]string{a, b, "rotate", a}, true},
	} {
		t.Run(name, func(t *testing.T) {
			p := portaltest.Start(t, "CONSENTDESK_ALLOW_WITHDRAWAL=true")
			p.Attestr.SetRevokeDelay(time.Hour)
			p.Put(samples.Record(1, "ACTIVE", samples.Far))
			c, api := p.SignIn("admin"), system(p)
			c.Get("/consents/" + one).Verdict("valid")
			var path string
			for i, step := range tc.steps {
				switch step {
				case "":
				case "unlink":
					unlink(t, api, one)
				case "erase":
					c.Post("/erase", "consent", one, "reason", "Asked").Is(http.StatusOK)
				case "rotate":
					p.Stop()
					p.Run("key", "rotate")
					p.Start("serve")
					c = p.SignIn("admin")
				default:
					put(t, api, one+"/customer", step)
				}
				if i == 0 {
					path = passOn(c, one)
				}
			}

			reference := strings.TrimPrefix(path, "/requests/")
			for what, text := range map[string]portaltest.Text{
				"the reply":           c.Post(customerOf(one) + "/check").In("#reply"),
				"the consent's reply": c.Get("/consents/" + one).In("#reply"),
				"the statement":       c.Post(customerOf(one)+"/statement", "reason", "Asked").In("main"),
				"the pack":            packText(t, c, one),
			} {
				portaltest.Equal(t, "the request is in "+what, strings.Contains(text.String(), reference), tc.theirs)
			}
			api.Get("/api/v1/consents/" + one).Has(`"allowed":false`)
			c.Post(path+"/withdraw", "reason", "Asked").Is(map[bool]int{true: http.StatusOK, false: http.StatusConflict}[tc.theirs])
			portaltest.Equal(t, "a withdrawal was sent", p.Attestr.Revocations() == 1, tc.theirs)
		})
	}
}

func TestAPacksAccessLogWithholdsTheEarlierCustomersPart(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	ids := oneCustomerWith(p, 2)
	c := p.SignIn("supervisor")
	path := passOn(c, ids...)
	c.Post("/consents/"+one+"/reveal", "reason", "The first caller's dispute").Is(http.StatusOK)
	p.Import("id,customer", one+",C-200002")
	c.Post(path+"/close", "reason", "Told the first caller", "outcome", "done").Is(http.StatusOK)
	c.Post("/consents/"+one+"/reveal", "reason", "The second caller asked").Is(http.StatusOK)

	packText(t, c, one).Has(",pass-on,", ",close,", "The second caller asked").Lacks("first caller", "Reason of T-1", "RQ-", ids[1])
}

func TestAnOldPageDoesNotActForAConsentsNewCustomer(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	oneCustomerWith(p, 1)
	c := p.SignIn("admin")
	page, erasure := c.Get(customerOf(one)), c.Get(customerOf(one)+"/erase")
	p.Advance(time.Second)
	p.Import("id,customer", one+",C-200002")
	for _, form := range []string{"check", "pass-on", "statement", "evidence"} {
		c.Submit(page, "[action$="+form+"]", "consent", one, "reason", "Asked").Is(http.StatusConflict).Says("another customer")
	}
	c.Submit(erasure, "[action$=erase]", "consent", one, "reason", "Asked").Is(http.StatusConflict)
}

func TestAnyCustomerIDIsMaskedInAReason(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	for n, id := range []string{"#ab-77", "ग्राहक७७", "(x1)+"} {
		p.Import("id,customer", samples.ID(n)+","+id)
		c.Staying().Post("/consents/"+samples.ID(n)+"/pass-on", "reason", "For "+strings.ToUpper(id)+" "+id+", today").Is(http.StatusSeeOther)
	}
	portaltest.Equal(t, "reasons", c.Get("/requests/export.csv").Column("reason"), slices.Repeat([]string{"For •••••• ••••••, today"}, 3))
}

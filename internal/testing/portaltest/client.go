package portaltest

import (
	"bytes"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
)

// Password is that of every operator whom a test adds.
const Password = "a password for tests"

// Email is the address of the operator whom SignIn adds for a role.
func Email(role string) string { return role + "@test.example" }

// Client is a browser without scripts. It follows redirects.
type Client struct {
	HTTP   *http.Client
	Header http.Header // sent with every request
	Base   string      // in place of the portal's own address

	portal *Portal
}

// Visitor returns a client that is not signed in.
func (p *Portal) Visitor() *Client {
	jar, _ := cookiejar.New(nil) // never fails without options
	// Compression is slow under the race detector. The browser tests use it throughout.
	transport := &http.Transport{MaxIdleConnsPerHost: 64, DisableCompression: true}
	p.t.Cleanup(transport.CloseIdleConnections)
	return &Client{HTTP: &http.Client{Jar: jar, Transport: transport}, Header: http.Header{}, portal: p}
}

// Metrics returns what the metrics listener serves.
func (p *Portal) Metrics() *Page {
	p.t.Helper()
	c := p.Visitor()
	defer c.HTTP.CloseIdleConnections()
	c.Base = "http://" + TextOf(p.t, p.Log()).Match(`"metrics","address":"([^"]+)"`)
	return c.Get("/metrics")
}

// Add adds the operator of a role, unless that has been done.
func (p *Portal) Add(role string) {
	p.t.Helper()
	if !p.accounts[role] {
		p.Run("operator", "add", Email(role), "--role", role, "--name", "Test "+role, "--password-stdin")
		p.accounts[role] = true
	}
}

// SignIn returns a client with a new session of that operator.
func (p *Portal) SignIn(role string) *Client {
	p.t.Helper()
	p.Add(role)
	c := p.Visitor()
	c.Post("/login", "email", Email(role), "password", Password).Is(http.StatusOK)
	return c
}

// Staying returns the same browser, except that it follows no redirect.
func (c *Client) Staying() *Client {
	twin, browser := *c, *c.HTTP
	browser.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	twin.HTTP = &browser
	return &twin
}

// Get opens a path.
func (c *Client) Get(path string) *Page {
	c.portal.t.Helper()
	return c.must(c.Send(http.MethodGet, path, "", nil))
}

// Post sends a form, given as names and values in turn. The test fails at its end unless the
// post led to a page, or to a redirect if the client is Staying, or Is was given its status.
func (c *Client) Post(path string, fields ...string) *Page {
	c.portal.t.Helper()
	return c.expectSuccess(c.must(c.TryPost(path, fields...)))
}

func (c *Client) expectSuccess(page *Page) *Page {
	if page.Status != http.StatusOK && page.Status != http.StatusSeeOther {
		c.portal.t.Cleanup(page.checkStatus)
	}
	return page
}

// Submit sends a form as a page holds it, with further fields.
func (c *Client) Submit(page *Page, selector string, fields ...string) *Page {
	c.portal.t.Helper()
	action, hidden := page.form(selector)
	return c.Post(action, append(hidden, fields...)...)
}

// TryPost is Post for a request that may get no answer.
func (c *Client) TryPost(path string, fields ...string) (*Page, error) {
	form := url.Values{}
	for i := 0; i < len(fields); i += 2 {
		form.Add(fields[i], fields[i+1])
	}
	return c.Send(http.MethodPost, path, "application/x-www-form-urlencoded", strings.NewReader(form.Encode()))
}

// Upload gives /lists a file.
func (c *Client) Upload(name string, data []byte) *Page {
	c.portal.t.Helper()
	return c.UploadTo("/lists", name, data)
}

// UploadTo posts a file.
func (c *Client) UploadTo(path, name string, data []byte) *Page {
	c.portal.t.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, _ := form.CreateFormFile("file", name) // a buffer takes every write
	_, _ = file.Write(data)
	_ = form.Close()
	return c.expectSuccess(c.must(c.Send(http.MethodPost, path, form.FormDataContentType(), &body)))
}

// RunList starts a list that was just uploaded, and waits until it stops running.
func (c *Client) RunList(draft *Page) *Page {
	c.portal.t.Helper()
	page := c.Post(draft.Is(http.StatusOK).Path() + "/start")
	Eventually(c.portal.t, "the list stops", func() bool {
		page = c.Get(draft.Path())
		return page.Count("[data-progress]") == 0
	})
	return page
}

// Send makes any request.
func (c *Client) Send(method, path, contentType string, body io.Reader) (*Page, error) {
	base := c.Base
	if base == "" {
		base = c.portal.URL
	}
	req, err := http.NewRequestWithContext(c.portal.t.Context(), method, base+path, body)
	if err != nil {
		return nil, err
	}
	req.Header = c.Header.Clone()
	if contentType != "" {
		req.Header.Set("Content-Type", contentType)
	}
	resp, err := c.HTTP.Do(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	data, err := io.ReadAll(resp.Body)
	return &Page{Text: Text{c.portal.t, string(data)}, Status: resp.StatusCode, Header: resp.Header, URL: resp.Request.URL}, err
}

func (c *Client) must(page *Page, err error) *Page {
	c.portal.t.Helper()
	Must(c.portal.t, err)
	return page
}

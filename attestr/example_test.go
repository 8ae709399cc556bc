package attestr_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/attestr/attestrtest"
)

func ExampleClient_Consent() {
	simulator := attestrtest.NewServer()
	defer simulator.Close()
	_ = simulator.Put([]byte(`{"_id":"CXinVented00000001","status":"EXPIRED"}`))

	client, err := attestr.New(attestr.Options{BaseURL: simulator.URL, Token: simulator.Token})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, id := range []string{"CXinVented00000001", "CXinVented00000002"} {
		consent, err := client.Consent(context.Background(), id)
		if failure, ok := errors.AsType[*attestr.Error](err); ok {
			fmt.Println(failure.Kind, failure.Code)
		} else if err == nil {
			fmt.Println(consent.Status)
		}
	}
	// Output:
	// EXPIRED
	// not_found 4002
}

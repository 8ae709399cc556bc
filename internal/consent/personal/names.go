package personal

import "github.com/consentdesk/consentdesk/internal/consent/words"

// commonNames are given names and surnames that are frequent in India, and are no English words.
var commonNames = words.SetOf(
	"aarav abdul abhishek aditi aditya ajay akash ali amit amita anand anil anita anjali ankit anu arjun arun asha ashok",
	"deepa deepak dinesh divya farhan fatima ganesh gaurav geeta gita gopal harish harpreet imran jane john joseph jyoti",
	"karan karthik kavita kavya kiran krishna lakshmi mahesh manish manoj mary meena meera mohammad mohammed mohan mukesh",
	"naveen neha nikhil nisha pooja prakash pradeep pranav prem priya priyanka radha rahul raj raja rajesh rakesh ramesh",
	"rani ravi rekha ritu rohan rohit sachin sandeep sanjay santosh shreya sita sneha sunil sunita suresh swati uma varun",
	"venkat vijay vikas vikram vinod vivek",
	"agarwal ahmed ansari banerjee bhat bose chatterjee chauhan choudhary chopra das desai devi doe dsouza fernandes ghosh",
	"gowda gupta iyer jain joshi kapoor kaur khan kulkarni kumar kumari malhotra mehta menon mishra mukherjee naidu nair",
	"pandey patel patil pillai rao reddy roy shah shaikh sharma shetty singh sinha smith thomas tiwari verma yadav")

// HasCommonName reports whether one of the lower-case words is a common name. It catches a
// name where nothing around it says that it is one, and cannot catch a rare one.
func HasCommonName(parts []string) bool { return commonNames.HasAny(parts) }

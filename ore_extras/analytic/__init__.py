"""D-finite functions as plain data, their analytic continuation, and asymptotics."""

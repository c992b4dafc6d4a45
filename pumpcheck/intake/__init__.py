"""What people type and upload, turned into typed values or into problems that name the cause."""

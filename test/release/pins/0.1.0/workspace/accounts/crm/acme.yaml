context:
  token:
    stored: crm+acme/token

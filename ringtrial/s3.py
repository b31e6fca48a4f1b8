"""Stored files in an S3 bucket, behaving as a private folder does."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from boto3.exceptions import Boto3Error
from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from django.core.files import File
from storages.backends.s3 import S3Storage


@contextmanager
def _failing_as_a_folder() -> Iterator[None]:
    try:
        yield
    except (Boto3Error, BotoCoreError, ClientError) as error:
        raise OSError(f"The file storage failed: {error}") from error


class PrivateBucket(S3Storage):
    def __init__(self, **options: Any) -> None:
        config = Config(
            connect_timeout=5,
            read_timeout=20,
            retries={"mode": "standard", "total_max_attempts": 2},
            # Not every S3-compatible service knows Amazon's newer checksums.
            request_checksum_calculation="when_required",
            response_checksum_validation="when_required",
        )
        transfer = TransferConfig(use_threads=False)
        super().__init__(client_config=config, transfer_config=transfer, **options)

    @property
    def bucket(self) -> Any:
        # The library shares one between threads, which boto3's resources do not allow.
        return self.connection.Bucket(self.bucket_name)

    def url(self, *args: Any, **kwargs: Any) -> str:
        raise ValueError("Stored files have no address: views serve them after an access check.")

    def _open(self, name: str, mode: str = "rb") -> File:
        with _failing_as_a_folder():
            file = super()._open(name, mode)
            file.seek(0)  # fetches it now, so that a failure shows here
            return file

    def _save(self, name: str, content: File) -> str:
        with _failing_as_a_folder():
            return super()._save(name, content)

    def exists(self, name: str) -> bool:
        with _failing_as_a_folder():
            return super().exists(name)

    def listdir(self, name: str) -> tuple[list[str], list[str]]:
        with _failing_as_a_folder():
            return super().listdir(name)

    def delete(self, name: str) -> None:
        with _failing_as_a_folder():
            super().delete(name)
